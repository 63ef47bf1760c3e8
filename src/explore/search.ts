import type { Engine, ScheduleSource } from './engine.js';
import type { Execution } from './execution.js';
import type { Failure, Judge } from './judge.js';
import type { Schedule } from './schedule.js';

/** Which schedule comes next. It hears of each execution, but may be asked for more before it has heard of the last. */
export interface SearchStrategy {
  next: ScheduleSource;
  learn(execution: Execution): void;
}

export interface Bounds {
  /** On the clock of `performance.now`. */
  deadline: number;
  schedules: number;
  /** Steps without a return that prove the processes stuck. */
  maxSteps: number;
}

export const MAX_STEPS = 3_000_000;

const progressOf = (execution: Execution): number => 2 * execution.operations.length - execution.waiting().length;

/**
 * A schedule that ran into the engine's low limit on steps may only have been slow. If it gets through with the full
 * limit, the engine learns to be more patient, and the answer is whatever is wrong with the finished execution.
 */
export async function confirmed(
  engine: Engine,
  judge: Judge,
  failure: Failure,
  maxSteps: number,
): Promise<Failure | undefined> {
  const { reason, execution } = failure;
  const mayBeSlow = reason === 'livelock' || reason === 'blocking' || (reason === 'deadlock' && execution.cutOff);
  if (!mayBeSlow || engine.stallLimit >= maxSteps) return failure;
  const longer = await engine.run(execution.schedule, maxSteps);
  if (longer.ending === reason && progressOf(longer) === progressOf(execution)) return failure;
  engine.stallLimit = Math.min(maxSteps, 4 * engine.stallLimit);
  return judge.failureIn(longer);
}

/** Runs what `strategy` asks for until a schedule fails, or the bounds are reached. */
export async function findFailure(
  engine: Engine,
  judge: Judge,
  strategy: SearchStrategy,
  bounds: Bounds,
): Promise<Failure | undefined> {
  let backlog: Schedule[] = [];
  let issued = 0;
  const next = (): Schedule | undefined => {
    if (backlog.length > 0 || issued >= bounds.schedules) return backlog.shift();
    const schedule = strategy.next();
    if (schedule) issued++;
    return schedule;
  };
  for (;;) {
    let suspect: Failure | undefined;
    const visit = (execution: Execution): boolean => {
      strategy.learn(execution);
      suspect = judge.failureIn(execution);
      return suspect !== undefined;
    };
    const unvisited = await engine.runAll(next, visit, bounds.deadline);
    backlog = [...unvisited, ...backlog];
    const failure = suspect && (await confirmed(engine, judge, suspect, bounds.maxSteps));
    if (failure || !suspect) return failure;
  }
}
