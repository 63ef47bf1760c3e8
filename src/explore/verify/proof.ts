import type { Picker } from '../../host/random.js';
import { runUps } from '../../subject/scenarios/run-up.js';
import type { Execution } from '../execution.js';
import type { Schedule } from '../schedule.js';
import type { SearchStrategy } from '../search.js';
import type { Sampler } from '../strategies/sampler.js';
import type { Bound } from './bound.js';
import type { Caveats, ScenarioCover } from './cover.js';
import type { SetUpScenario } from './scenarios.js';

/** Where a proof's scenarios come from. */
export interface ScenarioSource {
  every(size: Bound): Iterable<SetUpScenario>;
  one(size: Bound, pick: Picker): SetUpScenario | undefined;
}

/** Hands out the scenarios of a proof, on which several threads may work, and hears how far each has come. */
export interface Ledger {
  /** Smallest first. A `size` is an index here. */
  readonly sizes: readonly Bound[];
  readonly isStopped: boolean;
  /** Returns the index, among all sizes' scenarios, of one that nobody has taken. */
  takeScenario(): number;
  noteSchedule(): void;
  noteCovered(size: number): void;
  noteTotal(size: number, scenarios: number): void;
}

export interface ProofParts {
  scenarios: ScenarioSource;
  coverOf(scenario: SetUpScenario): ScenarioCover;
  caveats: Caveats;
  ledger: Ledger;
  /** Left out in all threads but one, since they have the same seed. */
  sampler?: Sampler;
  pick: Picker;
}

/** Enough to fill the engine's batches while each scenario waits for a schedule to come back. */
const SCENARIOS_AT_ONCE = 128;
/** A proof that outlasts the first count gives one schedule in so many to sampling, and later fewer. */
const SAMPLING = [
  { after: 60_000, oneIn: 32 },
  { after: 10_000, oneIn: 8 },
  { after: 1000, oneIn: 3 },
];

/** Covers scenario after scenario, smallest first. Meanwhile it samples larger ones, where a shallow bug may be. */
export class Proof implements SearchStrategy {
  private readonly untaken: Generator<{ size: number; scenario: SetUpScenario }, undefined>;
  /** Oldest first, each with the index of its size. */
  private readonly covers = new Map<ScenarioCover, number>();
  private readonly underWay = new Map<Schedule, ScenarioCover>();
  private issued = 0;

  constructor(private readonly parts: ProofParts) {
    this.untaken = this.takeScenarios();
  }

  next(): Schedule | undefined {
    if (this.parts.ledger.isStopped) return undefined;
    const share = SAMPLING.find(({ after }) => this.issued > after);
    const isSampled = share && this.issued % share.oneIn === 0 && this.covers.size > 0;
    const schedule = (isSampled ? this.sampled() : undefined) ?? this.covering();
    if (schedule) this.issued++;
    return schedule;
  }

  learn(execution: Execution): void {
    const { ledger, sampler, caveats } = this.parts;
    ledger.noteSchedule();
    sampler?.learn(execution);
    const cover = this.underWay.get(execution.schedule);
    if (!cover) return;
    this.underWay.delete(execution.schedule);
    caveats.uses |= execution.uses;
    caveats.excused ||= execution.thrown !== undefined;
    caveats.endedEarly ||= execution.ending === 'exception';
    cover.learn(execution);
    this.settle(cover);
  }

  private settle(cover: ScenarioCover): void {
    const { ledger, caveats } = this.parts;
    if (!cover.isOver) return;
    if (cover.isComplete) ledger.noteCovered(this.covers.get(cover) as number);
    else caveats.tooLong = true;
    this.covers.delete(cover);
  }

  private covering(): Schedule | undefined {
    for (const cover of this.covers.keys()) {
      const schedule = this.nextOf(cover);
      if (schedule) return schedule;
    }
    const taken = this.covers.size < SCENARIOS_AT_ONCE ? this.untaken.next().value : undefined;
    if (!taken) return undefined;
    const cover = this.parts.coverOf(taken.scenario);
    this.covers.set(cover, taken.size);
    return this.nextOf(cover);
  }

  private nextOf(cover: ScenarioCover): Schedule | undefined {
    const schedule = cover.next();
    if (schedule) this.underWay.set(schedule, cover);
    else this.settle(cover);
    return schedule;
  }

  private sampled(): Schedule | undefined {
    const { scenarios, ledger, sampler, pick } = this.parts;
    const { sizes } = ledger;
    if (!sampler) return undefined;
    const drawn = scenarios.one(sizes[sizes.length - 1 - pick(2) * pick(Math.ceil(sizes.length / 2))], pick);
    if (!drawn) return undefined;
    if (drawn.runUp.length > 0) runUps.set(drawn.scenario, [...drawn.runUp]);
    return sampler.schedule(drawn.scenario, sampler.anyKind());
  }

  /** Every thread lists all the scenarios, and keeps those that the ledger hands it. */
  private *takeScenarios(): Generator<{ size: number; scenario: SetUpScenario }, undefined> {
    const { scenarios, ledger } = this.parts;
    let [index, wanted] = [0, ledger.takeScenario()];
    for (const [size, bound] of ledger.sizes.entries()) {
      const first = index;
      for (const scenario of scenarios.every(bound)) {
        if (index++ !== wanted) continue;
        yield { size, scenario };
        wanted = ledger.takeScenario();
      }
      ledger.noteTotal(size, index - first);
    }
  }
}
