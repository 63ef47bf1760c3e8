import { type Entry, type Moment, NONE, type Pairing } from './pairing.js';

/** How takes of unknown outcome are spent on the untaken items that stand in the way of other takes. */
export interface UnknownTakes {
  onCall(take: Entry): void;
  /** An unknown take, called by the moment `latest`, to remove `item` for the sake of the take `waiting`; or `NONE`. */
  spendOn(item: Entry, waiting: Entry, latest: Moment): Entry;
  /** Whether more items were removed than unknown takes can account for, now that `take` returns. */
  isOverdrawn(take: Entry): boolean;
}

/** Spends each at most once, so an order that comes of it is a true one. A failure shows nothing. */
export function spentOnce(mayTake: (item: Entry) => boolean): UnknownTakes {
  const called: Entry[] = [];
  let spent = 0;
  return {
    onCall: (take) => called.push(take),
    spendOn: (item, _waiting, latest) =>
      (called[spent] ?? Infinity) <= latest && mayTake(item) ? called[spent++] : NONE,
    isOverdrawn: () => false,
  };
}

/**
 * Allows all that any way of spending them could, so a failure is a true one. An order shows nothing. Where items do
 * not leave in a fixed order, the first unknown take stands for all, and the count is settled at each return.
 */
export function spentLeniently(pairing: Pairing, hasFixedOrder: boolean): UnknownTakes {
  const called: Entry[] = [];
  let spent = 0;
  const owedBy = new Map<Entry, number>();
  return {
    onCall: (take) => called.push(take),
    spendOn(item, waiting, latest) {
      const take = called[hasFixedOrder ? spent : 0] ?? Infinity;
      if (take > latest) return NONE;
      // An item whose own take is still open may be left to that one, so it is not counted.
      if (pairing.partner[item] !== NONE) return take;
      if (hasFixedOrder) spent++;
      else owedBy.set(waiting, (owedBy.get(waiting) ?? 0) + 1);
      return take;
    },
    isOverdrawn(take) {
      spent += owedBy.get(take) ?? 0;
      owedBy.delete(take);
      return spent > called.length;
    },
  };
}
