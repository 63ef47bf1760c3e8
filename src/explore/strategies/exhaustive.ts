import type { Scenario } from '../../subject/scenarios/scenario.js';
import { type BranchEvent, type Execution, turnEndedBy } from '../execution.js';
import { bit, membersOf, NOBODY } from '../process-set.js';
import { type Schedule, TO_THE_END, type Turn } from '../schedule.js';

/** A schedule that follows its turns, and from there on switches only when it must. */
interface Node {
  turns: Turn[];
  /** How many branches lie within the turns. Those have been taken by others. */
  settled: number;
  preemptions: number;
}

const PATIENCE = 8;

/** Every schedule of one scenario with at most so many preemptions, each once (Musuvathi and Qadeer's CHESS, 2007). */
export class Enumeration {
  issued = 0;
  /** Set if a process was made to give way, gave up, or was given one of many possible times or random numbers. */
  wasCut = false;
  private readonly frontier: Iterator<Node>[] = [[{ turns: [], settled: 0, preemptions: 0 }].values()];
  private readonly underWay = new Map<Schedule, Node>();

  constructor(
    readonly scenario: Scenario,
    private readonly bound: number,
    private readonly random: number,
    private readonly lockFree: boolean,
    /** The calls that come first, each alone. */
    private readonly runUp: readonly Turn[] = [],
  ) {}

  /** Whether `next` has given its last schedule, and each has been learnt from. */
  get isOver(): boolean {
    return this.frontier.length === 0 && this.underWay.size === 0;
  }

  get isComplete(): boolean {
    return this.isOver && !this.wasCut;
  }

  /** Nothing, too, while the schedules that lead further are still under way. */
  next(): Schedule | undefined {
    for (let top = this.frontier.at(-1); top; top = this.frontier.at(-1)) {
      const { done, value: node } = top.next();
      if (done) {
        this.frontier.pop();
        continue;
      }
      const plan = { kind: 'turns', turns: [...node.turns, ...this.runUp] } as const;
      // What follows a pause is covered by the schedule that only preempts there.
      const branching = !node.turns.some((turn) => turn.pause);
      const { scenario, random, runUp } = this;
      const schedule = { scenario, plan, random, patience: PATIENCE, branching, alone: runUp.length || undefined };
      this.underWay.set(schedule, node);
      this.issued++;
      return schedule;
    }
    return undefined;
  }

  learn(execution: Execution): void {
    const node = this.underWay.get(execution.schedule);
    if (!node) return;
    this.underWay.delete(execution.schedule);
    this.wasCut ||= execution.cut || execution.thrown !== undefined || execution.uses !== 0;
    const events = execution.events.filter(({ kind }) => kind === 'switch' || kind === 'branch');
    this.frontier.push(this.childrenOf(node, events, this.branchesInRunUp(execution)));
  }

  /** Those at which no other process may move. A closer may be skipped, so neither calls nor places alone tell. */
  private branchesInRunUp({ events }: Execution): Set<BranchEvent> {
    const branches = new Set<BranchEvent>();
    const reached: number[] = [];
    let returns = 0;
    for (const event of events) {
      if (returns >= this.runUp.length) break;
      if (event.kind === 'return') returns++;
      if (event.kind !== 'switch' && (event.kind !== 'branch' || event.choice)) continue;
      reached[event.process] = event.op;
      const due = this.runUp.find(({ process, op }) => (reached[process] ?? 0) < op);
      if (event.kind === 'branch' && event.chosen === due?.process) branches.add(event);
    }
    return branches;
  }

  private *childrenOf(node: Node, events: Execution['events'], fixed: Set<BranchEvent>): Generator<Node> {
    const turns: Turn[] = [];
    let branches = 0;
    for (const event of events) {
      if (event.kind === 'switch' && event.process !== NOBODY) turns.push(turnEndedBy(event));
      if (event.kind !== 'branch' || ++branches <= node.settled || fixed.has(event)) continue;
      const preemptions = node.preemptions + Number(event.preempts);
      if (preemptions > this.bound) continue;
      for (const rest of this.alternativesAt(event)) {
        yield { turns: [...turns, ...rest], settled: branches, preemptions };
      }
    }
  }

  private *alternativesAt(branch: BranchEvent): Generator<Turn[]> {
    const { process, op, step, enabled, chosen, preempts } = branch;
    if (branch.choice) {
      const { made, count, taken } = branch.choice;
      for (let other = 0; other < count; other++) {
        if (other !== taken) yield [{ process, op, step, choices: [...made, other] }];
      }
      return;
    }
    const stop = process === NOBODY ? [] : [{ process, op, step }];
    for (const other of membersOf(enabled & ~bit(chosen))) {
      yield [...stop, { process: other, op: TO_THE_END, step: 0 }];
    }
    if (this.lockFree && preempts && step > 0) yield [{ process, op, step, pause: true }];
  }
}
