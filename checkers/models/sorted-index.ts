import type { Budget } from '../budget.js';
import type { ValueId, Values } from '../history/values.js';
import { LargeMap } from '../tables/large-map.js';

export interface SortedIndex {
  sorted: ValueId[];
  indexOf: LargeMap<ValueId, number>;
}

/** Numbers the distinct values among `ids` in ascending order. */
export function sortedIndex(ids: Iterable<ValueId>, values: Values, budget: Budget): SortedIndex {
  const seen = new LargeMap<ValueId, true>();
  const sorted: ValueId[] = [];
  for (const id of ids) {
    budget.tick(4);
    if (seen.get(id)) continue;
    seen.add(id, true);
    sorted.push(id);
  }
  sorted.sort((a, b) => {
    budget.tick();
    return values.compare(a, b);
  });
  const indexOf = new LargeMap<ValueId, number>();
  sorted.forEach((id, index) => {
    indexOf.add(id, index);
    budget.tick(4);
  });
  return { sorted, indexOf };
}
