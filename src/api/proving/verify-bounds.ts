import { InputError } from '../../../checkers/input-error.js';
import type { Bound } from '../../explore/verify/bound.js';
import type { Verification } from '../../report/verify-result.js';
import { type Job, verifyWithin } from './verify-within.js';

interface Answer {
  found: Verification;
  /** How many `create` was told of. */
  workers: number;
}

/** So many bounds in a row with no scenario of their own show that there will be none. */
const MOST_EMPTY = 4;

/** Covers each bound in turn. The answer is a failure, or else the last that was covered, or else why none was. */
export async function verifyBounds(job: Job, bounds: readonly Bound[], schedules: number): Promise<Answer> {
  let best: Answer | undefined;
  let [left, empty] = [schedules, 0];
  for (const bound of bounds) {
    const progress: Job['onProgress'] = (read) =>
      job.onProgress?.(() => ({ ...read(), ...(best && { bound: best.found.bound }) }));
    const { found, isFilled } = await verifyWithin({ ...job, onProgress: progress }, bound, left);
    const answer = { found, workers: bound.workers };
    if (found.verdict === 'violation' || found.reason === 'hang') return answer;
    if (!found.complete) return best ?? answer;
    if (isFilled || (!best && found.scenarios > 0)) best = answer;
    empty = isFilled ? 0 : empty + 1;
    left -= found.schedules;
    if (empty === MOST_EMPTY || (best && (left <= 0 || performance.now() >= job.deadline))) break;
  }
  if (best) return best;
  throw new InputError(
    'there is nothing to call: "ops" is too small (a lock takes two, to acquire and to release), or the mix leaves out every operation',
  );
}
