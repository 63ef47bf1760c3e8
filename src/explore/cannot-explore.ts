import { InputError } from '../../checkers/input-error.js';
import { MAX_EXPLORED_WORKERS } from './process-set.js';

export const USE_RUN = 'Use "linpoint run" for this subject.';

/** `obstacle` is the message without its advice, for callers that go on in another way by themselves. */
export class CannotExplore extends InputError {
  constructor(
    readonly obstacle: string,
    advice = USE_RUN,
  ) {
    super(`${obstacle} ${advice}`);
  }
}

export function cannotExplore(why: string, advice?: string): InputError {
  return new CannotExplore(`${why}, so explore cannot control its schedule.`, advice);
}

/** For callers that go on with free-running workers. */
export function requireFewEnough(workers: number): void {
  if (workers > MAX_EXPLORED_WORKERS) throw new CannotExplore(`explore takes at most ${MAX_EXPLORED_WORKERS} workers.`);
}
