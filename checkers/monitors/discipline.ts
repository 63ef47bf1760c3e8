import type { Entry, Pairing } from './pairing.js';
import type { Sweep } from './sweep.js';
import type { UnknownTakes } from './unknown-takes.js';

/** What sets a queue, a stack and a priority queue apart. An item goes by the entry of its put. */
export interface Discipline {
  /** Whether items stand in the way in one fixed order, so that unknown takes are best spent in that order. */
  readonly hasFixedOrder: boolean;
  sweep(pairing: Pairing, unknownTakes: UnknownTakes): Sweep;
  /** Whether `item` must leave before `other` when both are inside, given which was put first. */
  leavesFirst(pairing: Pairing, item: Entry, other: Entry, wasPutFirst: boolean): boolean;
}
