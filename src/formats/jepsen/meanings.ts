import { FALSE, isList, NULL, TRUE, untag, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import type { Call } from './calls.js';
import { plainName } from './events.js';
import { show } from './keys.js';

/** What a meaning needs, and where it puts the operations that a call stands for. */
export interface Target {
  readonly values: Values;
  /** Whether a read of nil tells nothing. */
  readonly nilIsUnknown: boolean;
  /** Without a `result`, or if the call did not complete with `:ok`, the outcome is unknown. */
  emit(call: Call, f: string, args: readonly ValueId[], result: ValueId | undefined): void;
  /** The value of an update, which the completion repeats. */
  argumentOf(call: Call): ValueId;
}

/** Jepsen has one value for an operation, where our models have arguments and a result. A meaning splits it. */
export type Meaning = (call: Call, target: Target) => void;

const isBoolean = (id: ValueId): boolean => id === TRUE || id === FALSE;

function read(f: string): Meaning {
  return (call, target) =>
    target.emit(call, f, [], target.nilIsUnknown && call.output === NULL ? undefined : call.output);
}

function take(f: string): Meaning {
  return (call, target) => target.emit(call, f, [], call.output);
}

function update(f: string): Meaning {
  return (call, target) => target.emit(call, f, [target.argumentOf(call)], NULL);
}

function signal(f: string): Meaning {
  return (call, target) => target.emit(call, f, [], NULL);
}

/** A `cas` that found another value is a `:fail`, unless the client completes with a boolean. */
const cas: Meaning = (call, target) => {
  const { values } = target;
  const pair = call.ok && values.lengthOf(call.output) === 2 ? target.argumentOf(call) : call.input;
  if (values.lengthOf(pair) !== 2)
    throw new InputError(`cas takes [from to], not ${show(values, pair)}`, call.callLine);
  target.emit(call, 'cas', [values.item(pair, 0), values.item(pair, 1)], call.output === FALSE ? FALSE : TRUE);
};

const STEP_NAMES: Record<string, string> = { r: 'read', read: 'read', w: 'write', write: 'write' };

const txn: Meaning = (call, target) => {
  const { values } = target;
  const written = call.ok && call.output !== NULL ? call.output : call.input;
  const refuse = (id: ValueId): never => {
    const message = `a txn is a list of [:read key value] and [:write key value] steps, not ${show(values, id)}`;
    throw new InputError(message, written === call.input ? call.callLine : call.returnLine);
  };
  if (!isList(written)) refuse(written);
  const [asked, answered]: ValueId[][] = [[], []];
  for (const step of [...values.items(written)]) {
    if (values.lengthOf(step) !== 3) refuse(step);
    const [kind, key, value] = values.items(step);
    const name = plainName(values.get(untag(values, kind, 'keyword')));
    if (!Object.hasOwn(STEP_NAMES, name)) refuse(step);
    const isRead = STEP_NAMES[name] === 'read';
    if (isRead && call.ok && call.output === NULL) refuse(NULL);
    if (isRead && value === NULL && call.ok && target.nilIsUnknown) continue;
    asked.push(values.list([values.string(STEP_NAMES[name]), key, isRead ? NULL : value]));
    answered.push(values.list([values.string(STEP_NAMES[name]), key, value]));
  }
  target.emit(call, 'txn', [values.list(asked)], values.list(answered));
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

/** For an operation that we know nothing about: the invocation's value is its argument, the completion's its result. */
export function literally(f: string, arity: number | undefined, hasResult: boolean): Meaning {
  return (call, target) => {
    const { values } = target;
    const isSpread = arity !== undefined && arity > 1 && values.lengthOf(call.input) === arity;
    const hasArgument = arity === undefined ? call.input !== NULL : arity > 0;
    target.emit(
      call,
      f,
      isSpread ? [...values.items(call.input)] : hasArgument ? [call.input] : [],
      hasResult ? call.output : NULL,
    );
  };
}

const REGISTER = { read: read('read'), write: update('write'), cas };
const KV = { get: read('get'), put: update('put'), append: update('append'), delete: signal('delete'), cas };
const MUTEX = { acquire: signal('acquire'), release: signal('release') };
const QUEUE = { enqueue: update('enqueue'), dequeue: take('dequeue'), drain };
const STACK = { push: update('push'), pop: take('pop') };

/** For each built-in model, what each of Jepsen's operations means. */
export const MEANINGS: Record<string, Record<string, Meaning>> = {
  register: { ...REGISTER, get: REGISTER.read, put: REGISTER.write },
  kv: { ...KV, read: KV.get, write: KV.put },
  'multi-register': { txn, read: txn, write: txn },
  set: {
    add: update('add'),
    read: readSet,
    'final-read': readSet,
    insert: ask('insert'),
    remove: ask('remove'),
    contains: ask('contains'),
  },
  queue: QUEUE,
  stack: STACK,
  'priority-queue': { add: update('add'), poll: take('poll') },
  counter: { add: update('add'), read: REGISTER.read, 'final-read': REGISTER.read },
  mutex: { ...MUTEX, lock: MUTEX.acquire, unlock: MUTEX.release },
};

/** For a user's own model, which keeps the operations' names. */
export const COMMON_MEANINGS: Record<string, Meaning> = { ...REGISTER, get: KV.get, put: KV.put, ...MUTEX };
