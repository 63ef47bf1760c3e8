import type { Execution } from './execution.js';
import type { Failure, Judge } from './judge.js';
import type { Job } from './schedule.js';
import type { Stage } from './stage.js';

export interface Searcher {
  next(): Job | undefined;
  learn?(execution: Execution): void;
}

export interface Bounds {
  /** On the clock of `performance.now`. */
  deadline: number;
  schedules: number;
  /** Steps without a return that prove the workers stuck. */
  maxSteps: number;
}

export const MAX_STEPS = 3_000_000;

/**
 * A schedule that ran into the stage's low limit on steps may only have been slow. If it gets through with the full
 * limit, the stage learns to be more patient, and the answer is whatever is wrong with the finished execution.
 */
export async function confirmed(
  stage: Stage,
  judge: Judge,
  failure: Failure,
  maxSteps: number,
): Promise<Failure | undefined> {
  if ((failure.reason !== 'livelock' && failure.reason !== 'blocking') || stage.stallLimit >= maxSteps) return failure;
  const longer = await stage.play(failure.execution.job, maxSteps);
  if (longer.ending === failure.reason && longer.operations.length === failure.execution.operations.length)
    return failure;
  stage.stallLimit = Math.min(maxSteps, 4 * stage.stallLimit);
  return judge.failureIn(longer);
}

/** Plays what `searcher` asks for until a schedule fails, or the bounds are reached. */
export async function search(
  stage: Stage,
  judge: Judge,
  searcher: Searcher,
  bounds: Bounds,
): Promise<Failure | undefined> {
  let backlog: Job[] = [];
  let issued = 0;
  const next = (): Job | undefined => {
    if (backlog.length > 0 || issued >= bounds.schedules) return backlog.shift();
    const job = searcher.next();
    if (job) issued++;
    return job;
  };
  stage.stallLimit = Math.min(stage.stallLimit, bounds.maxSteps);
  for (;;) {
    let suspect: Failure | undefined;
    const visit = (execution: Execution): boolean => {
      searcher.learn?.(execution);
      suspect = judge.failureIn(execution);
      return suspect !== undefined;
    };
    const unvisited = await stage.perform(next, visit, bounds.deadline);
    backlog = [...unvisited, ...backlog];
    const failure = suspect && (await confirmed(stage, judge, suspect, bounds.maxSteps));
    if (failure || !suspect) return failure;
  }
}
