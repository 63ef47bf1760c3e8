import type { ModelOptions } from '../../checkers/models/model.js';

/** What the scenario generator puts in an argument's place. */
export type ArgumentKind =
  | 'key'
  /** Two arguments: the ends of a range of keys. */
  | 'range'
  /** Counts up from 1. */
  | 'value'
  /** Unique like a value, but out of order. */
  | 'priority'
  /** A value that was written lately, so that a `cas` has a chance. */
  | 'recent'
  | 'text'
  | 'increment'
  /** A transaction's reads and writes, or its reads and appends. */
  | 'steps'
  | 'appends'
  /** The name of a snapshot. */
  | 'version';

export type ResultKind = 'ignored' | 'any' | 'boolean' | 'number' | 'list';

export interface Signature {
  args: readonly ArgumentKind[];
  result: ResultKind;
  /** How often it is called, relative to the model's other operations. */
  weight: number;
  /** Whether it puts something in that others take out. */
  fills?: boolean;
  /** What it does to a lock or snapshot that its process holds. */
  role?: 'opens' | 'uses' | 'closes';
  /** Of one that opens: the operation that closes what it opened, given the same arguments. */
  closer?: string;
  /** A class that is already under test may mean something else by it, so it is called only if the subject lists it. */
  optional?: boolean;
}

/** A model's operations, by name. */
export type Signatures = Readonly<Record<string, Signature>>;

const op = (weight: number, args: ArgumentKind[], result: ResultKind, role?: Signature['role']): Signature => ({
  weight,
  args,
  result,
  role,
});

const filling = (signature: Signature): Signature => ({ ...signature, fills: true });
const optional = (signature: Signature): Signature => ({ ...signature, optional: true });
const opening = (closer: string, result: ResultKind = 'ignored', args: ArgumentKind[] = []): Signature => ({
  ...op(1, args, result, 'opens'),
  closer,
});

const closing = op(1, [], 'ignored', 'closes');
const peek = op(0.5, [], 'any');
const queue = { enqueue: filling(op(1, ['value'], 'ignored')), dequeue: op(1, [], 'any') };

const register = {
  read: op(2, [], 'any'),
  write: op(1, ['value'], 'ignored'),
  cas: op(1, ['recent', 'value'], 'boolean'),
};

const BUILT_IN: Record<string, Signatures> = {
  register,
  'cas-register': register,
  kv: {
    get: op(4, ['key'], 'any'),
    put: op(2, ['key', 'value'], 'ignored'),
    append: op(2, ['key', 'text'], 'ignored'),
    delete: op(1, ['key'], 'ignored'),
    cas: op(1, ['key', 'recent', 'value'], 'boolean'),
  },
  'multi-register': { txn: op(1, ['steps'], 'list') },
  'list-append': { txn: op(1, ['appends'], 'list') },
  set: {
    insert: filling(op(6, ['key'], 'boolean')),
    remove: op(6, ['key'], 'boolean'),
    contains: op(3, ['key'], 'boolean'),
    add: filling(op(3, ['key'], 'ignored')),
    size: op(1, [], 'number'),
    keys: op(1, [], 'list'),
    range: op(1, ['range'], 'list'),
    snapshot: opening('release', 'ignored', ['version']),
    containsAt: op(1, ['version', 'key'], 'boolean', 'uses'),
    keysAt: op(2, ['version'], 'list', 'uses'),
    release: op(1, ['version'], 'ignored', 'closes'),
  },
  queue: { ...queue, peek: optional(peek) },
  'blocking-queue': { ...queue, peek, put: filling(op(2, ['value'], 'ignored')), take: op(2, [], 'any') },
  stack: { push: filling(op(1, ['value'], 'ignored')), pop: op(1, [], 'any'), peek: optional(peek) },
  'priority-queue': { add: filling(op(1, ['priority'], 'ignored')), poll: op(1, [], 'any'), peek: optional(peek) },
  counter: {
    add: op(1, ['increment'], 'ignored'),
    fetchAdd: op(1, ['increment'], 'number'),
    read: op(1, [], 'number'),
  },
  mutex: { acquire: opening('release'), release: closing, tryAcquire: optional(opening('release', 'boolean')) },
  semaphore: { acquire: opening('release'), release: closing, tryAcquire: opening('release', 'boolean') },
  rwlock: {
    acquireRead: opening('releaseRead'),
    releaseRead: closing,
    acquireWrite: opening('releaseWrite'),
    releaseWrite: closing,
  },
};

/** A semaphore that starts with no permits is a signal: whoever acquires is not the one who releases. */
const SIGNAL: Signatures = {
  acquire: op(2, [], 'ignored'),
  release: filling(op(3, [], 'ignored')),
  tryAcquire: op(1, [], 'boolean'),
};

const UPDATE_ARGUMENTS: readonly ArgumentKind[] = ['value', 'text', 'increment', 'steps', 'appends'];

/** Whether an operation can take the object out of an empty first state. */
export const isUpdate = ({ fills, args }: Signature): boolean =>
  fills === true || args.some((kind) => UPDATE_ARGUMENTS.includes(kind));

const CONTAINERS = ['queue', 'blocking-queue', 'stack', 'priority-queue'];

export const isContainer = (model: string): boolean => CONTAINERS.includes(model);

/** Whether an operation is about a snapshot. A process may hold several of those at once, but only one lock. */
export const isOnSnapshot = ({ args }: Signature): boolean => args[0] === 'version';

/** The operations of a built-in model. A container with a capacity says whether it took the item, unless it waits. */
export function builtInSignatures(model: string, { init, capacity }: ModelOptions): Signatures {
  if (model === 'semaphore' && init === 0) return SIGNAL;
  const signatures = BUILT_IN[model];
  if (capacity === undefined || !isContainer(model)) return signatures;
  const [adder] = Object.keys(signatures);
  return { ...signatures, [adder]: { ...signatures[adder], result: 'boolean' } };
}

/** Of a user's model we know only the names, and which are pairs. */
export function userSignatures(names: Iterable<string>, pairs: Readonly<Record<string, string>>): Signatures {
  const closers = Object.values(pairs);
  const signatureOf = (f: string): Signature =>
    Object.hasOwn(pairs, f) ? opening(pairs[f], 'any') : op(1, [], 'any', closers.includes(f) ? 'closes' : undefined);
  return Object.fromEntries(Array.from(names, (f) => [f, signatureOf(f)]));
}
