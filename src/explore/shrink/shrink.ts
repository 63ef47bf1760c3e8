import { oneOf, type Picker } from '../../host/random.js';
import type { ScenarioSpace } from '../../subject/scenarios/arbitrary.js';
import { activeProcesses, countCalls, type Scenario } from '../../subject/scenarios/scenario.js';
import type { Engine } from '../engine.js';
import type { Execution } from '../execution.js';
import type { Failure, Judge } from '../judge.js';
import type { Schedule, Turn } from '../schedule.js';
import type { Sampler } from '../strategies/sampler.js';
import { smallerArguments } from './smaller-arguments.js';
import { type Candidate, SmallerScenarios } from './smaller-scenarios.js';

/** A candidate, and how hard to look for a schedule under which it fails. */
interface Attempt extends Candidate {
  schedules: number;
  /** For a change of the schedule alone, which must not make it worse. */
  mostPreemptions?: number;
  changesArguments?: boolean;
}

/** Effort is reckoned from steps and not measured, so that a seed always shrinks to the same failure. */
const EFFORT = 2_000_000;
/** Only for a subject so slow that the effort would take minutes. */
const MOST_MILLISECONDS = 60_000;
/** A stuck schedule has thousands of turns, but its cause is in the first few. */
const MOST_TURNS = 64;
const REDISTRIBUTIONS = 150;
/** How many schedules are tried for one that passes: of the first scenario, and of a smaller one. */
const TRIES_TO_PASS = { first: 300, smaller: 60 };

export interface ShrinkContext {
  engine: Engine;
  judge: Judge;
  sampler: Sampler;
  space: ScenarioSpace;
  pick: Picker;
  /** Smaller arguments must not lead to other lines of the subject, where they might meet another bug. */
  keepsLines?: boolean;
}

/** Roughly in microseconds. */
function costOf({ ending, aborted, events, points }: Execution): number {
  if (aborted) return ending === 'hang' ? EFFORT : 100_000;
  const switches = events.filter(({ kind }) => kind === 'switch').length;
  return Math.min(10_000, 150 + points + 25 * switches);
}

/** Moves a switch out of its operation, or a pause nearer to the start of it. */
function* plainerTurns(turns: readonly Turn[]): Generator<Turn[]> {
  for (const [at, turn] of turns.slice(0, MOST_TURNS).entries()) {
    const { op, step, pause } = turn;
    if (pause) {
      for (const earlier of new Set([1, step >> 1, step - 1])) {
        if (earlier > 0 && earlier < step) yield turns.with(at, { ...turn, step: earlier });
      }
    } else if (step > 0) {
      yield turns.with(at, { ...turn, step: 0 });
      yield turns.with(at, { ...turn, op: op + 1, step: 0 });
    }
  }
}

function* fewerTurns(turns: readonly Turn[]): Generator<Turn[]> {
  for (let length = 0; length < turns.length; length = Math.max(length + 1, 2 * length)) yield turns.slice(0, length);
  if (turns.length > MOST_TURNS) return;
  for (const count of [2, 1]) for (let at = turns.length - count; at >= 0; at--) yield turns.toSpliced(at, count);
}

/** Scenario and schedule shrink together: a smaller scenario is kept if any schedule is found under which it fails. */
class Shrinker {
  private effort = 0;
  /** Set once the costly tries have all failed. Smaller arguments are no reason to make them again. */
  private structureIsSettled = false;
  /** Set if only scenarios that can pass will do: one that never can may be stuck for another reason. */
  private needsPass = false;
  private readonly deadline = performance.now() + MOST_MILLISECONDS;

  constructor(
    private readonly context: ShrinkContext,
    public best: Failure,
  ) {}

  async begin(): Promise<void> {
    const { reason, execution } = this.best;
    const isStuck = reason === 'deadlock' || reason === 'livelock';
    this.needsPass = isStuck && (await this.canPass(execution.schedule.scenario, TRIES_TO_PASS.first));
  }

  /** Returns whether it found a smaller failure. */
  async improve(): Promise<boolean> {
    for (const attempt of this.attempts()) {
      if (performance.now() >= this.deadline) break;
      if (this.effort < (attempt.schedules === 1 ? 2 * EFFORT : EFFORT) && (await this.fails(attempt))) return true;
    }
    return false;
  }

  private async fails(attempt: Attempt): Promise<boolean> {
    const { engine, judge, sampler } = this.context;
    const before = this.best;
    let issued = 0;
    const next = (): Schedule | undefined =>
      issued < attempt.schedules ? this.scheduleFor(attempt, issued++) : undefined;
    const visit = (execution: Execution): boolean => {
      this.effort += costOf(execution);
      sampler.learn(execution);
      const failure = judge.failureIn(execution);
      const isNoWorse = (): boolean => execution.preemptions() <= (attempt.mostPreemptions ?? Infinity);
      if (failure?.reason === before.reason && isNoWorse()) this.best = failure;
      return this.best !== before || (attempt.schedules > 1 && this.effort > EFFORT);
    };
    await engine.runAll(next, visit, this.deadline);
    const isNew = this.best !== before && attempt.scenario !== before.execution.schedule.scenario;
    if (isNew && this.needsPass && !(await this.canPass(attempt.scenario, TRIES_TO_PASS.smaller))) this.best = before;
    const mustKeepLines = this.best !== before && attempt.changesArguments && this.context.keepsLines;
    if (mustKeepLines) {
      const [old, now] = [await this.placesIn(before), await this.placesIn(this.best)];
      if ([...now].some((place) => !old.has(place))) this.best = before;
    }
    return this.best !== before;
  }

  /** Where each access was made, with its callers. */
  private async placesIn({ execution }: Failure): Promise<Set<string>> {
    const traced = await this.context.engine.run({ ...execution.exactSchedule(), traced: true });
    this.effort += costOf(traced);
    return new Set(traced.events.flatMap((event) => (event.kind === 'access' ? String(event.traced?.stack) : [])));
  }

  private async canPass(scenario: Scenario, tries: number): Promise<boolean> {
    const { engine, judge, sampler } = this.context;
    let [issued, passed] = [0, false];
    const mostEffort = this.effort + EFFORT / 4;
    const next = (): Schedule | undefined =>
      issued < tries ? sampler.schedule(scenario, issued++ % 2 === 0 ? 'pct' : 'random') : undefined;
    const visit = (execution: Execution): boolean => {
      this.effort += costOf(execution);
      sampler.learn(execution);
      passed = judge.failureIn(execution) === undefined;
      return passed || this.effort > mostEffort;
    };
    await engine.runAll(next, visit, this.deadline);
    return passed;
  }

  /** Cheap tries come first, and all of them again after each success. */
  private *attempts(): Generator<Attempt> {
    const { space, pick } = this.context;
    const { execution } = this.best;
    const { scenario, plan } = execution.exactSchedule();
    const turns = execution.turns().slice(0, MOST_TURNS);
    const smaller = new SmallerScenarios(space, execution, { scenario, turns });
    const trying = function* (schedules: number, candidates: Iterable<Candidate>): Generator<Attempt> {
      for (const candidate of candidates) yield { ...candidate, schedules };
    };
    const calls = countCalls(scenario);

    yield* trying(1, smaller.dropping());
    yield* trying(1, smaller.merging());
    yield* trying(1, smaller.droppingPairs());
    if (!this.structureIsSettled) {
      yield* trying(30, smaller.dropping());
      yield* trying(60, smaller.merging());
      if (calls > 3) yield* trying(30, smaller.droppingPairs());
      if (calls > 2 && activeProcesses(scenario).length > 1) yield* trying(120, smaller.dropping());
      for (let tries = 0; calls > 3 && tries < REDISTRIBUTIONS && this.effort < EFFORT; tries++) {
        const candidate = smaller.redistributed(pick);
        if (candidate) yield { ...candidate, schedules: 30 };
      }
      this.structureIsSettled = true;
    }
    yield* trying(1, smaller.renumbering());
    for (const simpler of smallerArguments(space.subject, scenario))
      yield { scenario: simpler, turns, schedules: 1, changesArguments: true };

    const mostPreemptions = execution.preemptions();
    if (mostPreemptions > 1) yield { scenario, turns, schedules: 200, mostPreemptions: mostPreemptions - 1 };
    const planned = plan.kind === 'turns' ? plan.turns : [];
    for (const simpler of [...fewerTurns(planned), ...plainerTurns(planned)]) {
      yield { scenario, turns: simpler, schedules: 1, mostPreemptions };
    }
  }

  /** First the schedule as it was; then that with one switch moved, and fresh ones, in turn. */
  private scheduleFor({ scenario, turns }: Attempt, index: number): Schedule {
    const { sampler, pick } = this.context;
    const { random, patience } = this.best.execution.schedule;
    const midway = turns.filter(({ step }) => step > 0);
    if (index === 0) return { scenario, plan: { kind: 'turns', turns }, random, patience };
    if (index % 3 !== 0 || midway.length === 0) {
      const schedule = sampler.schedule(scenario, index % 3 === 1 ? 'random' : 'pct');
      return index % 2 === 0 ? schedule : { ...schedule, random, patience };
    }
    const chosen = oneOf(midway, pick);
    const moved = turns.map((turn) => (turn === chosen ? { ...turn, step: 1 + pick(turn.step + 4) } : turn));
    return { scenario, plan: { kind: 'turns', turns: moved }, random, patience };
  }
}

/** A failure for the same reason, with the fewest calls, processes and switches and least arguments that it finds. */
export async function shrink(context: ShrinkContext, failure: Failure): Promise<Failure> {
  const shrinker = new Shrinker(context, failure);
  await shrinker.begin();
  while (await shrinker.improve());
  return shrinker.best;
}
