import type { Budget } from '../budget.js';
import type { ValueId, Values } from '../history/values.js';
import type { State } from '../search/machine.js';
import { WordArrays } from '../search/word-arrays.js';
import { SequenceTable } from '../tables/sequence-table.js';
import { sortedIndex } from './sorted-index.js';

/** What a container holds, as states of a search. 0 is the empty one. */
export interface Contents {
  size(state: State): number;
  put(state: State, item: ValueId): State;
  /** The item that a take would give, if the state is not empty. */
  first(state: State): ValueId;
  withoutFirst(state: State): State;
  /** In an order in which putting them would make the same container. */
  items(state: State): ValueId[];
}

export const EMPTY: State = 0;

/** A linked list whose cells are stored once. */
export function stackContents(budget: Budget): Contents {
  const [SIZE, TOP, BELOW] = [0, 1, 2];
  const cells = new SequenceTable(budget);
  cells.intern([0, 0, 0]);
  return {
    size: (state) => cells.at(state, SIZE),
    put: (state, item) => cells.intern([cells.at(state, SIZE) + 1, item, state]),
    first: (state) => cells.at(state, TOP),
    withoutFirst: (state) => cells.at(state, BELOW),
    items(state) {
      const items: ValueId[] = [];
      for (let cell = state; cell !== EMPTY; cell = cells.at(cell, BELOW)) items.push(cells.at(cell, TOP));
      return items.reverse();
    },
  };
}

/** A ring with room for `room` items. Taken items are wiped, so that the order in which they came is forgotten. */
export function queueContents(room: number, budget: Budget): Contents {
  const [SIZE, HEAD, RING] = [0, 1, 2];
  const rings = new WordArrays(room, () => 0, budget);
  const queues = new SequenceTable(budget);
  queues.intern([0, 0, 0]);
  const size = (state: State): number => queues.at(state, SIZE);
  const place = (state: State, index: number): number => (queues.at(state, HEAD) + index) % room;
  const itemAt = (state: State, index: number): ValueId => rings.get(queues.at(state, RING), place(state, index));
  const ringWith = (state: State, index: number, item: ValueId): number =>
    rings.set(queues.at(state, RING), place(state, index), item);
  return {
    size,
    put: (state, item) => queues.intern([size(state) + 1, place(state, 0), ringWith(state, size(state), item)]),
    first: (state) => itemAt(state, 0),
    withoutFirst: (state) =>
      size(state) === 1 ? EMPTY : queues.intern([size(state) - 1, place(state, 1), ringWith(state, 0, 0)]),
    items: (state) => Array.from({ length: size(state) }, (_, index) => itemAt(state, index)),
  };
}

/** How many there are of each of `possibleItems`. */
export function priorityQueueContents(possibleItems: ValueId[], values: Values, budget: Budget): Contents {
  const { sorted, indexOf } = sortedIndex(possibleItems, values, budget);
  const counts = new WordArrays(sorted.length, (count) => count, budget);
  const changed = (state: State, index: number, by: number): State =>
    counts.set(state, index, counts.get(state, index) + by);
  return {
    size: (state) => counts.weight(state),
    put: (state, item) => changed(state, indexOf.get(item) as number, 1),
    first: (state) => sorted[counts.firstIndex(state)],
    withoutFirst: (state) => changed(state, counts.firstIndex(state), -1),
    items: (state) => [...counts.entries(state)].flatMap(([index, count]) => Array(count).fill(sorted[index])),
  };
}
