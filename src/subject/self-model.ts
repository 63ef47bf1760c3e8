import { InputError } from '../../checkers/input-error.js';
import type { Model } from '../../checkers/models/model.js';
import type { Subject } from './subject.js';

/** Stands where a model would: the explorer asks the subject itself what is legal. It has no states to show. */
export const SELF: Model = {
  name: 'self',
  plan() {
    throw new InputError("model: 'self' works only under explore, verify and replay. Give this command a model.");
  },
  reference: () => ({ apply: () => true, state: () => undefined }),
};

export function isItsOwnModel({ model, init, capacity, operations }: Subject): boolean {
  if (typeof model !== 'string' || model.trim().toLowerCase() !== SELF.name) return false;
  if (init !== undefined || capacity !== undefined) {
    throw new InputError(
      `with model: 'self', "init" and "capacity" mean nothing: the first state is what create makes`,
    );
  }
  if (operations !== undefined) return true;
  throw new InputError(
    `with model: 'self', the subject must list its "operations", as in operations: { push: [[1], [2]], pop: [[]] }`,
  );
}
