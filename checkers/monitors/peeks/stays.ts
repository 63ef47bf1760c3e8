import { type Entry, NONE } from '../pairing.js';
import { SealedMoments } from '../sealed-moments.js';
import type { Items, Ordered } from './items.js';

/**
 * Orders a stack or a priority queue, given its items from the top down: one is in the way of all that are listed after
 * it. A take or a peek needs a moment at which no earlier item is inside, and in a stack so does a put. So each item in turn gets the shortest stay that
 * has such a moment for all its operations, and that stay is sealed. It seals only moments that were sealed already, or
 * at which the item is inside in every order, so an operation that finds no free moment has none in any order.
 */
export function orderByStays(items: Items, fromTheTop: Iterable<Entry>, isStack: boolean): Ordered {
  const { pairing, draft, entersBy, seenBy, leavesFrom, afterAll } = items;
  const { end, partner, nextPeek, source } = pairing;
  const sealed = new SealedMoments(afterAll + 1, source.budget);
  for (const item of fromTheTop) {
    const take = partner[item];
    const until = sealed.firstFree(leavesFrom[item]);
    const from = Math.min(
      until,
      end[item],
      sealed.lastFree(Math.min(afterAll, isStack ? entersBy[item] : seenBy[item])),
    );
    if (from < item) items.fail(item);
    if (take !== NONE && until > end[take]) items.fail(take);
    if (from === until) draft.add(item, from);
    for (let peek = nextPeek[item]; peek !== NONE; peek = nextPeek[peek]) {
      const moment = sealed.firstFree(Math.max(from, peek));
      if (moment > end[peek]) items.fail(peek);
      else if (moment === until) draft.add(peek, moment);
      else draft.addLast(peek, moment);
    }
    if (from < until) draft.addLast(item, from);
    if (until < afterAll) draft.add(take, until);
    sealed.sealBetween(from, until);
    source.budget.tick(8);
  }
  for (const empty of items.empties) {
    const moment = sealed.firstFree(empty);
    if (moment > end[empty]) items.fail(empty);
    else draft.add(empty, moment);
  }
  return items.finish();
}
