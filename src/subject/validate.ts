import { InputError } from '../../checkers/input-error.js';
import { withHardDeadline } from '../host/hard-deadline.js';
import { callHook } from './lifecycle.js';
import type { Subject } from './subject.js';
import { describeThrown, type Thrown } from './thrown.js';

/** In the place of the process that threw: it was `validate`, which belongs to none. */
export const NO_PROCESS = -1;

export type InvalidState = Thrown & { process: number; f: 'validate' };

/** What a subject's `validate` finds wrong with the final state, if anything. It may throw, reject or give `false`. */
export async function invalidStateOf(subject: Subject, shared: unknown): Promise<InvalidState | undefined> {
  const invalid = (thrown: Thrown): InvalidState => ({ ...thrown, process: NO_PROCESS, f: 'validate' });
  try {
    if ((await subject.validate?.(shared)) !== false) return undefined;
    return invalid({ message: 'it returned false', stack: [] });
  } catch (error) {
    return invalid(describeThrown(error));
  }
}

/** The same, on a thread that nobody else watches. */
export async function invalidStateWithin(
  subject: Subject,
  shared: unknown,
  milliseconds: number,
): Promise<InvalidState | undefined> {
  const found = withHardDeadline(() => invalidStateOf(subject, shared), milliseconds);
  if (found) return callHook('validate', () => found, milliseconds);
  throw new InputError(`validate did not finish within ${milliseconds / 1000} s. Does it wait for a lock?`);
}
