import { untag } from '../../../checkers/history/tagged-values.js';
import { FALSE, isList, NULL, TRUE, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { show } from './events.js';
import type { Meaning } from './meaning.js';
import { transaction } from './steps.js';

const isBoolean = (id: ValueId): boolean => id === TRUE || id === FALSE;

/** Some histories have a call's result filled in at its invocation. */
function take(f: string, mayBeBlind = false): Meaning {
  return (call, target) => {
    if (call.ok && call.input !== call.output) target.leaveOut(call, call.input);
    target.emit(call, f, [], mayBeBlind && target.nilIsUnknown && call.output === NULL ? undefined : call.output);
  };
}

const read = (f: string): Meaning => take(f, true);

function update(f: string): Meaning {
  return (call, target) => target.emit(call, f, [target.argumentOf(call)], NULL);
}

function signal(f: string): Meaning {
  return (call, target) => {
    target.leaveOut(call, call.input === NULL && call.ok && call.output !== TRUE ? call.output : call.input);
    target.emit(call, f, [], NULL);
  };
}

const tryAcquire: Meaning = (call, target) => {
  target.leaveOut(call, call.input);
  target.emit(call, 'tryAcquire', [], call.output === FALSE ? FALSE : TRUE);
};

/** One that completes with `false` did not get the lock. */
const acquire: Meaning = (call, target) =>
  (call.ok && call.output === FALSE ? tryAcquire : signal('acquire'))(call, target);

/** A `cas` that found another value is a `:fail`, unless the client completes with a boolean. */
const cas: Meaning = (call, target) => {
  const { values } = target;
  const pair = call.ok && values.lengthOf(call.output) === 2 ? target.argumentOf(call) : call.input;
  if (values.lengthOf(pair) !== 2)
    throw new InputError(`cas takes [from to], not ${show(values, pair)}`, call.callLine);
  if (call.ok && call.output !== pair && !isBoolean(call.output)) target.leaveOut(call, call.output);
  target.emit(call, 'cas', [values.item(pair, 0), values.item(pair, 1)], call.output === FALSE ? FALSE : TRUE);
};

/** A set is read as a set, or as a list in any order. */
const readSet: Meaning = (call, target) => {
  const { values } = target;
  const items = untag(values, call.output, 'set');
  if (call.ok && isList(items)) call.output = values.list(values.items(items).toSorted((a, b) => values.compare(a, b)));
  read('keys')(call, target);
};

/** An operation on a set's key that must say what it found, as `true` or `[key true]`. */
function ask(f: string): Meaning {
  return (call, target) => {
    const { values } = target;
    const unpair = (id: ValueId): ValueId[] => (values.lengthOf(id) === 2 ? [...values.items(id)] : []);
    const [key = call.input, answer = call.output] = unpair(call.output);
    if (call.ok && !isBoolean(answer)) {
      const message = `the set model needs ${f} to complete with true or false, not ${show(values, call.output)}`;
      throw new InputError(message, call.returnLine);
    }
    const [askedKey, blank] = unpair(call.input);
    target.emit(call, f, [call.ok ? key : blank === NULL ? askedKey : call.input], answer);
  };
}

/** A drain is a dequeue for each item that it found, all within its interval. */
const drain: Meaning = (call, target) => {
  const { values } = target;
  if (!call.ok)
    throw new InputError('a drain of unknown outcome may have taken any items, so it cannot be checked', call.callLine);
  const items = untag(values, call.output, 'set');
  if (!isList(items) && items !== NULL) {
    throw new InputError(`a drain completes with a list of items, not ${show(values, items)}`, call.returnLine);
  }
  for (const item of items === NULL ? [] : [...values.items(items)]) target.emit(call, 'dequeue', [], item);
};

/** A list is spread if it has an item for each of several parameters. */
function argumentsIn(values: Values, value: ValueId, arity = 0): ValueId[] {
  if (arity > 1 && values.lengthOf(value) === arity) return [...values.items(value)];
  return value !== NULL || arity > 0 ? [value] : [];
}

/** The invocation's value is the argument, and the completion's the result. */
export function literally(f: string, arity: number | undefined): Meaning {
  if (arity === 0) return take(f);
  return (call, target) => target.emit(call, f, argumentsIn(target.values, call.input, arity), call.output);
}

/** For a user's own model, which keeps the operation's name, and is given every value. `arity` is the least it takes. */
export function ownMeaning(f: string, arity: number | undefined, hasResult: boolean): Meaning {
  const isRead = f === 'read' || f === 'get';
  const isWrite = f === 'write' || f === 'put';
  return (call, target) => {
    const { values } = target;
    if (f === 'cas' && (arity ?? 0) <= 2) return cas(call, target);
    if (isWrite)
      return target.emit(call, f, argumentsIn(values, target.argumentOf(call), Math.max(1, arity ?? 0)), NULL);
    // A client may learn who the owner is only from the answer.
    const isFilledIn =
      (f === 'acquire' || f === 'release') && call.input === NULL && call.ok && !isBoolean(call.output);
    const args = argumentsIn(values, isFilledIn ? call.output : call.input, arity);
    if (f === 'cas') return target.emit(call, f, args, call.output === FALSE ? FALSE : TRUE);
    const isBlind = isRead && target.nilIsUnknown && call.output === NULL;
    target.emit(call, f, args, isBlind ? undefined : isRead || hasResult ? call.output : NULL);
  };
}

const REGISTER = { read: read('read'), write: update('write'), cas };
const KV = { get: read('get'), put: update('put'), append: update('append'), delete: signal('delete'), cas };
const LOCK = { acquire, release: signal('release'), 'try-acquire': tryAcquire, tryacquire: tryAcquire };
const RWLOCK = ['acquireRead', 'releaseRead', 'acquireWrite', 'releaseWrite'].flatMap((f) =>
  [f, f.replace(/[A-Z]/, '-$&')].map((name) => [name.toLowerCase(), signal(f)]),
);
const QUEUE = { enqueue: update('enqueue'), dequeue: take('dequeue'), peek: take('peek'), drain };
const STACK = { push: update('push'), pop: take('pop'), peek: QUEUE.peek };

/** For the models whose every operation is a transaction. */
export const TRANSACTIONS: Record<string, Meaning> = {
  'multi-register': transaction('write'),
  'list-append': transaction('append'),
};

/** For each other built-in model, what each of Jepsen's operations means. */
export const MEANINGS: Record<string, Record<string, Meaning>> = {
  register: { ...REGISTER, get: REGISTER.read, put: REGISTER.write },
  kv: { ...KV, read: KV.get, write: KV.put },
  set: {
    add: update('add'),
    read: readSet,
    'final-read': readSet,
    insert: ask('insert'),
    remove: ask('remove'),
    contains: ask('contains'),
  },
  queue: QUEUE,
  'blocking-queue': { ...QUEUE, put: update('put'), take: take('take') },
  stack: STACK,
  'priority-queue': { add: update('add'), poll: take('poll'), peek: QUEUE.peek },
  counter: { add: update('add'), read: REGISTER.read, 'final-read': REGISTER.read },
  mutex: { ...LOCK, lock: acquire, unlock: LOCK.release },
  semaphore: LOCK,
  rwlock: Object.fromEntries(RWLOCK),
};
