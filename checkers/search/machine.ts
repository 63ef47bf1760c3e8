import type { Events } from '../history/events.js';

/** A state of the object as one integer: equal states must have equal numbers. Negative even numbers are markers. */
export type State = number;

/** The operation cannot have its result in this state. */
export const ILLEGAL: State = -2;
/** Stands for every state of a cell. */
export const ANY: State = -4;
/** More than one state of a cell, but not all. */
export const VARIOUS: State = -6;

/** Never changes the state. */
export const READ = 0;
export const UPDATE = 1;
/** Legal in every state, and always leaves the same one. Only in a cell. */
export const OVERWRITE = 2;
export type Role = typeof READ | typeof UPDATE | typeof OVERWRITE;

/** The scope of an operation that may touch every key. */
export const EVERY_KEY = -1;
export const NO_KEY = -2;

export interface Outcome {
  /** `undefined` where the model ignores the result. */
  result: unknown;
  next: State;
}

/** What more is known of an object that holds a single value. Its machine also takes steps from `ANY`. */
export interface Cell {
  /** The one state in which `op` is legal, or `ANY`, or `VARIOUS`. */
  needs(op: number): State;
  /** The one state that the update `op` leaves, or `VARIOUS`. */
  leaves(op: number): State;
}

/** What more is known of an object whose operations are mostly about one key each. */
export interface Scopes {
  /** Operations on different keys commute. Those with `EVERY_KEY` may read any key, and change none. */
  of(op: number): number;
  /**
   * For an operation with `EVERY_KEY`: a key that must change before it can be legal. `NO_KEY` if no change of a key
   * would help it or is needed, and `EVERY_KEY` if that is not known.
   */
  obstacle(state: State, op: number): number;
  /** Whether the next result after `rank` that shows the key of `update` finds it as that leaves it. Only a hint. */
  isAwaited(update: number, rank: number): boolean;
}

/** A model compiled against one history: an operation is its index there. */
export interface Machine {
  readonly initial: State;
  roleOf(op: number): Role;
  /** The state after `op`, or `ILLEGAL`. An operation of unknown outcome may have any result. */
  step(state: State, op: number): State;
  /** What `op` could do in `state`, whatever its recorded result. */
  outcomes(state: State, op: number): Outcome[];
  /** The state as users know it. */
  describe(state: State): unknown;

  readonly cell?: Cell;
  /** An operation that is treated differently from those that look identical to it. */
  readonly unique?: number;
  /** In a lenient machine, operations that are called before this rank are legal in every state. */
  readonly uncheckedBefore?: number;
  readonly scopes?: Scopes;
  /** True only if `op` is illegal in `state` and in every state that can follow it. */
  isBeyondHelp?(state: State, op: number): boolean;
  /** False only if `update` can never help to make `op` legal. By default, every update affects every operation. */
  affects?(update: number, op: number): boolean;
  /** The single states that one of a nondeterministic model stands for. */
  membersOf?(state: State): State[];
  /** The state after a legal order, where that is cheaper than taking its steps. */
  stateAfter?(order: Int32Array): State;
  /** The operation whose place in the order decides the result of `op`, if that is another: a read's snapshot. */
  anchorOf?(op: number): number;
  /** No update may change `state` before this rank: something that is called then needs it, and it cannot come back. */
  heldUntil?(state: State): number;
  /**
   * A machine for the events from a position on that allows all that any past could. Where updates commute, it starts
   * from those that have returned, and lets those that are open there take effect in any state.
   */
  lenientFrom?(events: Events, position: number): Machine;
  /** The returns after `rank` that can make a step before `rank` illegal, as ascending ranks. */
  lookahead?(rank: number): number[];
}
