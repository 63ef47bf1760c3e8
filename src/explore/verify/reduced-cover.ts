import type { Execution } from '../execution.js';
import { type Schedule, turnsAlone } from '../schedule.js';
import { racesIn } from '../trace/races.js';
import type { ProofContext, ScenarioCover } from './cover.js';
import { mayWait, pausedBefore } from './pauses.js';
import { Reduction, type StepListener } from './reduction.js';
import type { SetUpScenario } from './scenarios.js';

const WIDEST_ELEMENT = 8;

function attachWrites({ events }: Execution): boolean {
  const first = events.find((event) => event.kind === 'call' || (event.kind === 'access' && event.changed));
  return first?.kind === 'access';
}

/** For threads. It switches only at atomic accesses until it sees a data race, and then starts again with all. */
export class ReducedCover implements ScenarioCover {
  private plainSteps: boolean;
  private reduction: Reduction;
  private readonly pauses: Schedule[] = [];
  private underWay = 0;

  constructor(
    private readonly calls: SetUpScenario,
    private readonly context: ProofContext,
  ) {
    this.plainSteps = context.caveats.raced === true;
    this.reduction = this.start();
  }

  get isOver(): boolean {
    return this.underWay === 0 && this.pauses.length === 0 && this.reduction.isOver;
  }

  get isComplete(): boolean {
    return this.isOver && !this.reduction.isCutShort;
  }

  next(): Schedule | undefined {
    const schedule = this.pauses.pop() ?? this.reduction.next();
    if (schedule) this.underWay++;
    return schedule;
  }

  learn(execution: Execution): void {
    const { caveats } = this.context;
    this.underWay--;
    const raced = !(this.plainSteps && caveats.raced) && racesIn(execution).length > 0;
    caveats.raced ||= raced;
    caveats.racedInBulk ||=
      caveats.raced && execution.events.some((event) => event.kind === 'access' && event.size > WIDEST_ELEMENT);
    caveats.attachWrites ||= attachWrites(execution);
    if (this.plainSteps || !raced) this.reduction.learn(execution);
    caveats.cutLoop ||= this.reduction.hasCutLoop;
    // A step that never ends may be a loop of plain accesses, which only their own steps show for what it is.
    if (this.plainSteps || !(raced || this.reduction.isCutShort)) return;
    this.plainSteps = true;
    this.reduction = this.start();
  }

  private start(): Reduction {
    const { scenario, runUp } = this.calls;
    const { random, lockFree, longestLoop, loopLengths } = this.context;
    const rules = { plainSteps: this.plainSteps, runUp: turnsAlone(runUp), longestLoop, loopLengths };
    return new Reduction(scenario, random, rules, lockFree ? this.pauseOthers.bind(this) : undefined);
  }

  /** If no operation ever waits, each finishes by itself from any state. Where one does, a pause shows for whom. */
  private pauseOthers(...[step, execution, position]: Parameters<StepListener>): void {
    if (!mayWait(step, execution, position)) return;
    this.context.caveats.waited = true;
    this.pauses.push(...pausedBefore(step, execution, position));
  }
}
