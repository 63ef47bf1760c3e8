import { LONGEST_TIMER } from '../../checkers/budget.js';
import { InputError } from '../../checkers/input-error.js';
import { describeThrown, type Thrown, thrownText } from './thrown.js';

/** Loading a subject may mean compiling it, or starting a server. */
export const SETUP_ALLOWANCE = 10_000;

/** Nothing was tested, so this is a fault in the input and not a verdict. */
export function setupFailed(what: string, thrown: Thrown): InputError {
  const lostClass = what.startsWith('attach') && /is not a function/.test(thrown.message);
  const hint = lostClass ? ". Workers get a copy of what create returned, without its classes' methods." : '';
  return new InputError(`${what} threw ${thrownText(thrown)}${hint}`);
}

/** Awaits a subject's `create` or `close`, but not for ever, nor past an abort. */
export async function callHook<Result>(
  what: string,
  hook: () => Result | Promise<Result>,
  milliseconds: number,
  signal?: AbortSignal,
): Promise<Result> {
  let stopWatching = (): void => {};
  const givenUp = new Promise<never>((_, reject) => {
    const abort = (): void => reject(signal?.reason);
    const late = (): void => reject(new InputError(`${what} did not finish within ${milliseconds / 1000} s`));
    const timer = setTimeout(late, Math.min(milliseconds, LONGEST_TIMER));
    signal?.addEventListener('abort', abort);
    stopWatching = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    };
  });
  const called = (async () => hook())().catch((error) => {
    throw setupFailed(what, describeThrown(error));
  });
  return Promise.race([called, givenUp]).finally(stopWatching);
}
