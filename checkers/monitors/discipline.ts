import type { BlindTakes } from './blind-takes.js';
import type { Entry, Ledger } from './ledger.js';
import type { Sweep } from './sweep.js';

/** What sets a queue, a stack and a priority queue apart. An item goes by the entry of its put. */
export interface Discipline {
  /** Whether items stand in the way in one fixed order, so that blind takes are best spent in that order. */
  readonly hasFixedOrder: boolean;
  sweep(ledger: Ledger, blindTakes: BlindTakes): Sweep;
  /** Whether `item` must leave before `other` when both are inside, given which was put first. */
  leavesFirst(ledger: Ledger, item: Entry, other: Entry, wasPutFirst: boolean): boolean;
}
