import { Heap } from '../../tables/heap.js';
import { type Entry, NONE, type Pairing, REPEATED_PEEK, REPEATED_PUT, REPEATED_TAKE } from '../pairing.js';

/**
 * Pairs each take of a repeated value, as it returns, with the oldest or the newest put of that value that is left.
 * That is nearly always right where equal values are far apart. A wrong guess only fails to give an order.
 */
export function guessLinks(pairing: Pairing, takesNewest: boolean): Int32Array {
  const { length, kind, value, end, returns, source } = pairing;
  const links = source.budget.ints(length).fill(NONE);
  const inside = new Map<number, Heap<Entry>>();
  const lastTake = new Map<number, Entry>();
  const link = (take: Entry): void => {
    const puts = inside.get(value[take]);
    if (kind[take] === REPEATED_TAKE) {
      links[take] = puts?.pop() ?? NONE;
      lastTake.set(value[take], take);
    } else if (kind[take] === REPEATED_PEEK) {
      const last = lastTake.get(value[take]);
      links[take] = last !== undefined && end[last] >= take ? links[last] : (puts?.peek() ?? NONE);
    }
  };
  for (let [now, passed] = [0, 0]; now < length; now++) {
    if (kind[now] === REPEATED_PUT) {
      const puts = inside.get(value[now]) ?? new Heap<Entry>((a, b) => (takesNewest ? b - a : end[a] - end[b]));
      inside.set(value[now], puts);
      puts.push(now);
    }
    for (; passed < returns.length && end[returns[passed]] === now; passed++) link(returns[passed]);
    source.budget.tick(4);
  }
  for (let entry = 0; entry < length; entry++) if (!pairing.hasReturned(entry)) link(entry);
  return links;
}
