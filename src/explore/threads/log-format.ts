// Only one worker moves at a time, so all write to one log. An event starts with a word that holds its tag, its
// process and a detail. The comments say what follows. "Traced" parts are there only in a traced schedule.

/** Detail: the index of the operation in its script. */
export const CALL = 0;
/** The result. */
export const RETURN = 1;
/** Detail: 1 if the others go on. What was thrown, and the `Delay` of the operation. */
export const THROW = 2;
/** Detail: see `accessDetail`. Buffer, byte offset. Traced: operands, result, stack. */
export const ACCESS = 3;
/** Detail: why. The next process, and the operation and step at which this one stops. Traced: stack. */
export const SWITCH = 4;
/** The process that notified. Or `NOBODY`, and the `Timeout`. */
export const WAKE = 5;
/** Detail: `PREEMPTS` and `PLAIN`. The enabled set, the chosen one, the operation and the step. */
export const BRANCH = 6;
/** To choose otherwise is a preemption; and the next access is a plain one. */
export const PREEMPTS = 1;
export const PLAIN = 2;
/** Detail: 1 if `attach` made a promise or a timer. The methods of what it returned. */
export const ATTACHED = 7;
/** Detail: the ending. A text, for `uncontrolled`. */
export const ENDING = 8;
/** A schedule's last event. Counts of points, of atomic points, of the operations' accesses and of yields; and `uses`. */
export const TOTALS = 9;
/** In a traced schedule, an access whose values and stack were not taken. */
export const UNTRACED_ACCESS = 10;

export const eventWord = (tag: number, process: number, detail = 0): number => tag | (process << 4) | (detail << 9);
export const tagOf = (word: number): number => word & 15;
export const processOf = (word: number): number => (word >> 4) & 31;
export const detailOf = (word: number): number => word >> 9;

export const ELEMENTS = [
  ['Int8', 1],
  ['Uint8', 1],
  ['Uint8Clamped', 1],
  ['Int16', 2],
  ['Uint16', 2],
  ['Float16', 2],
  ['Int32', 4],
  ['Uint32', 4],
  ['Float32', 4],
  ['Float64', 8],
  ['BigInt64', 8],
  ['BigUint64', 8],
] as const;

export const CHANGED = 1 << 8;
/** The most elements that one access can span. */
export const MAX_COUNT = 1 << 13;
export const accessDetail = (access: number, element: number, changed = false, count = 1): number =>
  access | (element << 4) | (changed ? CHANGED : 0) | ((count - 1) << 9);
export const accessOf = (detail: number): number => detail & 15;
export const elementOf = (detail: number): number => (detail >> 4) & 15;
export const countOf = (detail: number): number => (detail >> 9) + 1;

/** In the place of a buffer's number: memory that only one worker has, which nobody can notify; and the clock. */
export const PRIVATE_REGION = -1;
export const CLOCK_REGION = -2;
/** And shared memory that did not come from `create`. */
export const FOREIGN_REGION = -3;
/** In the place of an offset: the length of a buffer that can grow. */
export const LENGTH_WORD = 0x7fff_fff8;

/** Past this, accesses still count but are not logged. */
export const MAX_LOGGED_ACCESSES = 1 << 17;
