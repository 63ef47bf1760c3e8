import { type Events, isReturn, opOf } from '../history/events.js';

export type Amount = number | bigint;

const isWhole = (amount: Amount): boolean => typeof amount === 'bigint' || Number.isInteger(amount);

/** Exact for integers of any size. Fractions add as floating-point numbers do. */
export function sum(a: Amount, b: Amount): Amount {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return isWhole(a) && isWhole(b) ? BigInt(a) + BigInt(b) : Number(a) + Number(b);
}

/** Of the operations that return before a position. Sums commute, so no order of them is needed. */
export function sumBefore(events: Events, position: number, amountOf: (op: number) => number): number {
  let total = 0;
  for (let at = 0; at < position; at++) if (isReturn(events[at])) total += amountOf(opOf(events[at]));
  return total;
}
