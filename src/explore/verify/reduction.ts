import type { Scenario } from '../../subject/scenarios/scenario.js';
import { cannotExplore } from '../cannot-explore.js';
import type { Execution } from '../execution.js';
import { bit, lowestOf, membersOf } from '../process-set.js';
import { MAX_PATIENCE, type Move, type Schedule } from '../schedule.js';
import { conflicts } from './footprint.js';
import { HappensBefore } from './happens-before.js';
import { SHORT_LOOP } from './limits.js';
import { type Step, StepReader, type StepRules } from './steps.js';

/** The state after some steps. Only its descendants and tasks point to it, so it is freed once they are done. */
interface Node {
  parent?: Node;
  /** The step that led here. */
  step?: Step;
  depth: number;
  enabled: number;
  /** The next steps of processes that need not move here, since another branch has all that would follow. */
  asleep: Step[];
  /** The set of processes that are asleep, have moved from here, or have a task to. */
  claimed: number;
}

/** To run up to a node, and go on with these moves. The first is what counts: the rest only steer. */
interface Task {
  node: Node;
  moves: Move[];
}

/** Is told of each step once, with the index of its first event. */
export type StepListener = (step: Step, execution: Execution, position: number) => void;

/** Long enough to see a loop for what it is before the engine makes it give way. */
const PATIENCE = SHORT_LOOP + 8;

/** The engine must not take a process for stuck while it is told to go round a long loop. */
function patienceFor(before: readonly Step[], { moves }: Task): number {
  const longest = before.reduce((most, { loop, points }) => Math.max(most, loop ? points : 0), moves[0]?.[1] ?? 0);
  return longest <= 4 * PATIENCE ? PATIENCE : Math.max(MAX_PATIENCE, longest) + PATIENCE;
}

/**
 * About one schedule from each class of those that differ only in the order of steps that commute: source-set dynamic
 * partial-order reduction with sleep sets (Abdulla, Aronis, Jonsson and Sagonas, 2014). It keeps a tree and not a
 * stack, so that many schedules can be under way at once. A node's branches are in the order in which they come back.
 */
export class Reduction {
  /** Set if a step or a schedule was too long to follow. */
  isCutShort = false;
  /** Whether a process was stopped in an endless loop, or another could have moved within a long one. */
  hasCutLoop = false;
  /** By depth. Taking the deepest first keeps them few. */
  private readonly tasks: Task[][] = [];
  private readonly underWay = new Map<Schedule, Task>();

  constructor(
    private readonly scenario: Scenario,
    private readonly random: number,
    private readonly rules: StepRules,
    private readonly onStep?: StepListener,
  ) {
    this.add({ depth: 0, enabled: 0, asleep: [], claimed: 0 }, []);
  }

  /** Whether `next` has given its last schedule, and each has been learnt from. */
  get isOver(): boolean {
    return this.underWay.size === 0 && this.tasks.every((tasks) => tasks.length === 0);
  }

  /** Nothing, too, while the schedules that lead further are still under way. */
  next(): Schedule | undefined {
    const { tasks, scenario, random } = this;
    while (tasks.at(-1)?.length === 0) tasks.pop();
    const task = tasks.at(-1)?.pop();
    if (!task) return undefined;
    const before = pathTo(task.node).flatMap(({ step }) => step ?? []);
    const deferred = setOf([...task.node.asleep, ...before.filter(({ loop }) => loop === 'endless')]);
    const plan = {
      kind: 'prefix',
      moves: [...movesOf(before), ...task.moves],
      alone: this.rules.runUp,
      deferred,
    } as const;
    const schedule = { scenario, plan, random, patience: patienceFor(before, task), branching: true };
    this.underWay.set(schedule, task);
    return schedule;
  }

  learn(execution: Execution): void {
    const task = this.underWay.get(execution.schedule);
    if (!task) return;
    this.underWay.delete(execution.schedule);
    const reader = new StepReader(execution, this.rules);
    const order = new HappensBefore(this.scenario.length);
    const path = pathTo(task.node);
    path[0].enabled = reader.enabled;
    const isSame = path.every(({ parent, step, enabled }) => {
      if (!parent || !step) return true;
      order.add(step, enabled & ~parent.enabled);
      return reader.repeat(step) && reader.enabled === enabled;
    });
    if (isSame) this.extend(path, task, reader, order);
    else this.refuse(execution);
  }

  /** Adds the steps that are new to the tree, and a task for each race of theirs that nothing else reverses. */
  private extend(path: Node[], task: Task, reader: StepReader, order: HappensBefore): void {
    let node = task.node;
    let free = task.moves.length > 0 ? bit(task.moves[0][0]) : node.enabled;
    while ((free & bit(reader.mover)) !== 0) {
      const { position } = reader;
      const child = this.advance(node, reader, task);
      if (!child?.step) return;
      path.push(child);
      this.onStep?.(child.step, reader.execution, position);
      for (const first of order.add(child.step, child.enabled & ~node.enabled)) {
        this.hasCutLoop ||= child.step.loop === 'long' || path[first + 1].step?.loop === 'long';
        this.reverse(path[first], order, first);
      }
      node = child;
      free = node.enabled & ~node.claimed;
    }
    // The engine knows nothing of who is asleep. Where it chose such a process, another has to be tried.
    this.isCutShort ||= reader.isBrokenOff;
    const awake = node.enabled & ~node.claimed;
    if (awake !== 0) this.tryEach(node, bit(lowestOf(awake)));
  }

  /** Reads the next step, and returns the node after it. */
  private advance(node: Node, reader: StepReader, task: Task): Node | undefined {
    const process = reader.mover;
    node.claimed |= bit(process);
    const step = reader.next();
    if ('needs' in step) {
      const [, had = 0] = (node === task.node && task.moves[0]) || [];
      if (step.needs > had) this.add(node, [[process, step.needs]]);
      else this.isCutShort = true;
      return undefined;
    }
    this.hasCutLoop ||= step.loop === 'endless';
    const { enabled } = reader;
    // A step that throws ends the schedule. That keeps the others from theirs, and no race would show that.
    if (!reader.isBrokenOff) this.tryEach(node, node.enabled & ~enabled);
    const asleep = node.asleep.filter((other) => !conflicts(other, step));
    node.asleep.push(step);
    return { parent: node, step, depth: node.depth + 1, enabled, asleep, claimed: setOf(asleep) };
  }

  private reverse(node: Node, order: HappensBefore, first: number): void {
    const { steps, initials } = order.reversalOf(first);
    if ((initials & node.enabled & node.claimed) !== 0) return;
    const { process } = steps[0];
    if ((node.enabled & bit(process)) === 0) {
      this.tryEach(node, node.enabled);
      return;
    }
    node.claimed |= bit(process);
    this.add(node, [[process, Math.max(1, steps[0].points)], ...movesOf(steps.slice(1))]);
  }

  private tryEach(node: Node, processes: number): void {
    for (const process of membersOf(processes & ~node.claimed)) this.add(node, [[process, 1]]);
    node.claimed |= processes;
  }

  private add(node: Node, moves: Move[]): void {
    while (this.tasks.length <= node.depth) this.tasks.push([]);
    this.tasks[node.depth].push({ node, moves });
  }

  private refuse({ ending, truncated }: Execution): void {
    this.isCutShort = true;
    // A hang or a crash may cut a schedule off anywhere, and is the judge's to report.
    if (truncated || (ending !== 'finished' && ending !== 'deadlock')) return;
    throw cannotExplore(
      'the same steps in the same order made other accesses the second time. The subject keeps state outside what ' +
        'create and attach return, such as in a variable of its module, or depends on something else that changes',
    );
  }
}

const setOf = (steps: readonly Step[]): number => steps.reduce((set, { process }) => set | bit(process), 0);

function pathTo(node: Node): Node[] {
  const path: Node[] = [];
  for (let at: Node | undefined = node; at; at = at.parent) path.push(at);
  return path.reverse();
}

function movesOf(steps: readonly Step[]): Move[] {
  const moves: [number, number][] = [];
  for (const { process, points } of steps) {
    const last = moves.at(-1);
    if (last?.[0] === process) last[1] += points;
    else moves.push([process, points]);
  }
  return moves;
}
