import { NEVER } from '../../history/events.js';
import { sortByKey } from '../../tables/sort-by-key.js';
import { type Entry, type Moment, NONE } from '../pairing.js';
import { Cover } from './cover.js';
import type { Items } from './items.js';

/**
 * A stack's items from the top down, by Lee and Mathur's decrease and conquer. An item *covers* the moments at which it
 * is inside in every order. Among items that cover an unbroken stretch, the lowest has for each of its operations a
 * moment that no other covers; if none has, there is no order. And any item that has can be the lowest: at such a moment
 * each other item can be wholly past or wholly to come, and to part an order of them in that way keeps it legal.
 */
export function stackFromTheTop(items: Items): Entry[] {
  const { pairing, entersBy, leavesFrom, afterAll } = items;
  const { end, partner, nextPeek, source } = pairing;
  const byCall = items.list.filter((item) => entersBy[item] < leavesFrom[item]);
  const byEntry = byCall.slice();
  sortByKey(byEntry, entersBy, source.budget);
  const cover = new Cover(afterAll + 1, source.budget);
  const change = (item: Entry, times: number): void => {
    cover.add(entersBy[item], leavesFrom[item], times);
    source.budget.tick(16);
  };
  for (const item of byCall) change(item, 1);

  /** The take or peek that keeps an item from being the lowest of a stretch; or `NONE`, and then it covers no more. */
  const tryAsLowest = (item: Entry, first: Moment, last: Moment): Entry => {
    if (partner[item] !== NONE && end[partner[item]] < last) return partner[item];
    change(item, -1);
    for (let peek = nextPeek[item]; peek !== NONE; peek = nextPeek[peek]) {
      if (peek <= first || cover.firstFree(peek) <= end[peek]) continue;
      change(item, 1);
      return peek;
    }
    return NONE;
  };

  const fromTheBottom: Entry[] = [];
  /** Those that are left and whose puts have been called by the start of the first stretch. */
  const candidates = new Set<Entry>();
  for (let [next, called] = [0, 0]; next < byEntry.length; ) {
    const first = entersBy[byEntry[next]];
    while (called < byCall.length && byCall[called] <= first) candidates.add(byCall[called++]);
    if (!candidates.has(byEntry[next])) {
      next++;
      continue;
    }
    const last = cover.firstFree(first + 1);
    let [lowest, trouble] = [NONE, NEVER];
    for (const item of candidates) {
      if (entersBy[item] >= last) continue;
      const obstacle = tryAsLowest(item, first, last);
      if (obstacle === NONE) lowest = item;
      if (lowest !== NONE) break;
      trouble = Math.min(trouble, obstacle);
    }
    if (lowest === NONE) {
      items.fail(trouble);
      return [];
    }
    candidates.delete(lowest);
    fromTheBottom.push(lowest);
  }
  // An item that covers nothing comes and goes at one moment, on top of all.
  for (const item of items.list) if (entersBy[item] >= leavesFrom[item]) fromTheBottom.push(item);
  return fromTheBottom.reverse();
}
