import { NEVER } from '../../history/events.js';
import { Heap } from '../../tables/heap.js';
import { indices, sortByKey } from '../../tables/sort-by-key.js';
import { type Entry, type Moment, NONE, PUT } from '../pairing.js';
import { SealedMoments } from '../sealed-moments.js';
import type { Items, Ordered } from './items.js';

/** Items by a deadline. */
class Deadlines {
  private readonly sorted: Int32Array;
  private next = 0;

  constructor(
    list: Int32Array,
    private readonly deadlines: Int32Array,
    private readonly items: Items,
  ) {
    this.sorted = list.slice();
    sortByKey(this.sorted, deadlines, items.pairing.source.budget);
  }

  /** The most urgent that is not yet in the draft, or `NONE`. */
  first(): Entry {
    this.next = this.skip(this.next);
    return this.sorted[this.next] ?? NONE;
  }

  /** The earliest deadline of those that are not yet in the draft, but for `item`. */
  earliest(item = NONE): Moment {
    const first = this.first();
    return this.deadlines[first === item ? this.sorted[this.skip(this.next + 1)] : first] ?? NEVER;
  }

  private skip(from: number): number {
    let at = from;
    while (at < this.sorted.length && this.items.draft.has(this.sorted[at])) at++;
    return at;
  }
}

/**
 * Gives each take that found nothing a moment at which no item must be inside. Any such moment will do, since there each
 * item can be wholly past or wholly to come. It then acts as an item that is put and taken at that moment.
 */
function emptiesAsItems(items: Items, putFrom: Int32Array): Int32Array {
  const { pairing, entersBy, leavesFrom, seenBy } = items;
  const sealed = new SealedMoments(items.afterAll + 1, pairing.source.budget);
  for (const item of items.list) sealed.sealBetween(entersBy[item], leavesFrom[item]);
  return items.empties.filter((empty) => {
    const moment = sealed.firstFree(empty);
    putFrom[empty] = entersBy[empty] = leavesFrom[empty] = seenBy[empty] = moment;
    if (moment > pairing.end[empty]) items.fail(empty);
    return moment <= pairing.end[empty];
  });
}

/**
 * Sorts a queue's items topologically. One must be ahead of another if it must be inside before the other's put is
 * called, or must be seen before the other can leave. If no item can be next, these form a cycle. Otherwise each
 * operation takes effect as early as those of the items ahead let it, which is by its return.
 */
export function orderQueue(items: Items): Ordered {
  const { pairing, draft, entersBy, leavesFrom, seenBy, afterAll } = items;
  const { kind, partner, nextPeek, source } = pairing;
  const putFrom = indices(afterAll, source.budget);
  const empties = emptiesAsItems(items, putFrom);
  const list = source.budget.ints(items.list.length + empties.length);
  list.set(items.list);
  list.set(empties, items.list.length);
  sortByKey(list, putFrom, source.budget);
  const [entering, seen] = [new Deadlines(list, entersBy, items), new Deadlines(list, seenBy, items)];
  /** Those whose puts can be next. */
  const ready = new Heap<Entry>((item, other) => leavesFrom[item] - leavesFrom[other]);
  let [lastPut, lastTake, called] = [0, 0, 0];
  const canBeNext = (item: Entry): boolean =>
    putFrom[item] <= entering.earliest() && leavesFrom[item] <= seen.earliest(item);
  while (entering.first() !== NONE) {
    while (called < list.length && putFrom[list[called]] <= entering.earliest()) ready.push(list[called++]);
    while (draft.has(ready.items[0])) ready.pop();
    const item = canBeNext(ready.items[0]) ? ready.items[0] : seen.first();
    if (!canBeNext(item)) {
      items.fail(Math.min(item, seenBy[item]));
      break;
    }
    lastPut = Math.max(lastPut, putFrom[item]);
    draft.add(item, lastPut);
    for (let peek = nextPeek[item]; peek !== NONE; peek = nextPeek[peek]) {
      draft.add(peek, Math.max(peek, lastPut, lastTake));
    }
    lastTake = Math.max(lastTake, lastPut, leavesFrom[item]);
    if (kind[item] === PUT && lastTake < afterAll) draft.add(partner[item], lastTake);
    source.budget.tick(16);
  }
  return items.finish();
}
