/** JSON, with `bigint` for the integers that a `number` cannot hold exactly. */
export type Value = null | boolean | number | bigint | string | Value[] | { [key: string]: Value };

/** A point in time, in any unit. A string holds a decimal number too precise for a `number`. */
export type Time = number | bigint | string;

/** One call to the object under test. */
export interface Operation {
  /** Who made the call. Only a label. */
  process?: number | string;
  /** The operation's name in the model. */
  f: string;
  args?: readonly unknown[];
  /** A missing result, `undefined` and `null` are the same. */
  result?: unknown;
  /** `call` and `return` bound a closed interval: A precedes B only if `A.return < B.call`. */
  call: Time;
  /** Missing when the outcome is unknown: the operation took effect once, at any time after its call, or never. */
  return?: Time | null;
  /** In a history of several independent objects, the one that was called. */
  object?: unknown;
  /** Where the operation stands in its file. */
  line?: number;
  /** The other fields of its line in a file. They never change a verdict. */
  annotations?: Record<string, unknown>;
}

/** What a history says about itself. Other fields are annotations, and are kept. */
export interface Header {
  model?: string;
  init?: unknown;
  capacity?: number;
  [annotation: string]: unknown;
}

/** @internal The first operation of a saved history stands on the line after the header. */
export const FIRST_LINE = 2;
