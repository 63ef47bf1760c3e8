import type * as FastCheck from 'fast-check';
import type { ModelSpec } from '../../checkers/models/model.js';

/** What `create` is told, so that it can size its memory. */
export interface CreateContext {
  /** How many workers will attach. */
  processes: number;
  /** Built-in scenarios use the keys 0 to `keys - 1`. */
  keys: number;
  /** The most operations that all workers together will make. No value of a built-in scenario is larger. */
  operations: number;
}

/** A stand-in for a database or a service: each of its methods returns a promise. */
export type Remote<Target> = Target extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<Awaited<Result>>
  : Target extends readonly unknown[]
    ? Target
    : Target extends object
      ? { [Name in keyof Target as Exclude<Name, symbol>]: Remote<Target[Name]> }
      : Target;

/** What an async subject's `create` is given. */
export interface AsyncCreateContext extends CreateContext {
  /**
   * Puts `object` at the other end of a connection. A call takes effect at one step and is answered at a later one, with
   * arguments and results copied. Calls may overtake each other, unless `ordered`.
   */
  remote<Target extends object>(object: Target, options?: { ordered?: boolean }): Remote<Target>;
  /** An empty folder, new for each schedule or run. */
  readonly folder: string;
}

/** What `attach` is told. */
export interface AttachContext {
  /** This worker's number, from 0. */
  process: number;
  processes: number;
}

/** For each operation, a list of its argument lists, or a fast-check arbitrary of one. `verify` needs the list. */
export type ArgumentLists = Record<string, FastCheck.Arbitrary<readonly unknown[]> | readonly (readonly unknown[])[]>;

/** The concurrent object under test: the default export of a module. */
export interface Subject<Shared = unknown> {
  /** With `'async'`, the processes are concurrent callers on one event loop. `'threads'` by default. */
  concurrency?: 'threads' | 'async';
  /** The name of a built-in model, your own, or `'self'`: the subject, called one operation at a time. */
  model: ModelSpec;
  /** The built-in model's first state. */
  init?: unknown;
  /** How many items a built-in container holds. */
  capacity?: number;
  /** Fixes the number of workers. */
  processes?: number;
  /** Replaces the built-in arguments. A function is given fast-check, so that the subject need not install it. */
  operations?: ArgumentLists | ((fc: typeof FastCheck) => ArgumentLists);
  /** For your own model: `{ lock: 'unlock' }`. A process calls the second after the first, unless that gave `false`. */
  pairs?: Readonly<Record<string, string>>;
  /** Makes the object, once for each run or schedule. The result is sent to every worker. */
  create(context: CreateContext): Shared | Promise<Shared>;
  /** Runs in each worker, and returns the operations that this worker may call, and optionally its own `close`. */
  attach(shared: Shared, context: AttachContext): object | Promise<object>;
  /** Checks the final state, once every operation has returned. What it throws is an `exception`. */
  validate?(shared: Shared): unknown;
  /** Cleans up after `create`, once the workers are done. */
  close?(shared: Shared): unknown;
}

/** A subject on one event loop. What `create` returns is handed to each `attach` as it is. */
export interface AsyncSubject<Shared = unknown> extends Subject<Shared> {
  concurrency: 'async';
  create(context: AsyncCreateContext): Shared | Promise<Shared>;
}

/** Returns its argument: it only adds types, so that `attach` knows what `create` returned. */
export function defineSubject<Shared>(subject: AsyncSubject<Shared>): AsyncSubject<Shared>;
export function defineSubject<Shared>(subject: Subject<Shared>): Subject<Shared>;
export function defineSubject<Shared>(subject: Subject<Shared>): Subject<Shared> {
  return subject;
}
