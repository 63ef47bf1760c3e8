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
  | 'steps'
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
  set: {
    insert: filling(op(6, ['key'], 'boolean')),
    remove: op(6, ['key'], 'boolean'),
    contains: op(3, ['key'], 'boolean'),
    add: filling(op(3, ['key'], 'ignored')),
    size: op(1, [], 'number'),
    keys: op(1, [], 'list'),
    range: op(1, ['range'], 'list'),
    snapshot: op(1, ['version'], 'ignored', 'opens'),
    containsAt: op(1, ['version', 'key'], 'boolean', 'uses'),
    keysAt: op(2, ['version'], 'list', 'uses'),
    release: op(1, ['version'], 'ignored', 'closes'),
  },
  queue: { enqueue: filling(op(1, ['value'], 'ignored')), dequeue: op(1, [], 'any') },
  stack: { push: filling(op(1, ['value'], 'ignored')), pop: op(1, [], 'any') },
  'priority-queue': { add: filling(op(1, ['priority'], 'ignored')), poll: op(1, [], 'any') },
  counter: {
    add: op(1, ['increment'], 'ignored'),
    fetchAdd: op(1, ['increment'], 'number'),
    read: op(1, [], 'number'),
  },
  mutex: { acquire: op(1, [], 'ignored', 'opens'), release: op(1, [], 'ignored', 'closes') },
};

const UPDATE_ARGUMENTS: readonly ArgumentKind[] = ['value', 'text', 'increment', 'steps'];

/** Whether an operation can take the object out of an empty first state. */
export const isUpdate = ({ fills, args }: Signature): boolean =>
  fills === true || args.some((kind) => UPDATE_ARGUMENTS.includes(kind));

const CONTAINERS = ['queue', 'stack', 'priority-queue'];

export const isContainer = (model: string): boolean => CONTAINERS.includes(model);

/** The operations of a built-in model. A container with a capacity says whether it took the item. */
export function builtInSignatures(model: string, bounded: boolean): Signatures {
  const signatures = BUILT_IN[model];
  if (!bounded || !isContainer(model)) return signatures;
  return Object.fromEntries(
    Object.entries(signatures).map(([f, signature]) => [
      f,
      signature.result === 'ignored' ? { ...signature, result: 'boolean' } : signature,
    ]),
  );
}

/** Of a user's model we know only the names. */
export function userSignatures(names: Iterable<string>): Signatures {
  return Object.fromEntries(Array.from(names, (f) => [f, op(1, [], 'any')]));
}
