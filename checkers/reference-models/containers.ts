import type { History } from '../history/history.js';
import { FALSE, NULL, type ValueId, type Values } from '../history/values.js';
import type { ReferenceModel } from '../models/model.js';
import { Heap } from '../tables/heap.js';
import { gave } from './results.js';

export interface PlainContainer {
  size(): number;
  put(item: ValueId): void;
  take(): ValueId | undefined;
  peek(): ValueId | undefined;
  /** In an order in which putting them would make the same container. */
  items(): ValueId[];
}

export function plainQueue(): PlainContainer {
  const items: ValueId[] = [];
  let taken = 0;
  return {
    size: () => items.length - taken,
    put: (item) => items.push(item),
    take: () => (taken < items.length ? items[taken++] : undefined),
    peek: () => items[taken],
    items: () => items.slice(taken),
  };
}

export function plainStack(): PlainContainer {
  const items: ValueId[] = [];
  return {
    size: () => items.length,
    put: (item) => items.push(item),
    take: () => items.pop(),
    peek: () => items.at(-1),
    items: () => [...items],
  };
}

export function plainPriorityQueue(values: Values): PlainContainer {
  const compare = (a: ValueId, b: ValueId): number => values.compare(a, b);
  const heap = new Heap(compare);
  return {
    size: () => heap.items.length,
    put: (item) => heap.push(item),
    take: () => heap.pop(),
    peek: () => heap.peek(),
    items: () => heap.items.toSorted(compare),
  };
}

export function containerReference(
  history: History,
  container: PlainContainer,
  init: unknown[],
  capacity: number,
): ReferenceModel {
  const { values } = history;
  for (const item of init) container.put(values.intern(item));
  return {
    apply(op) {
      const f = history.name(op);
      if (f === 'peek') return gave(history, op, container.peek() ?? NULL);
      if (f === 'take' && container.size() === 0) return false;
      if (history.argCount(op) === 0) return gave(history, op, container.take() ?? NULL);
      const isFull = container.size() >= capacity;
      if (!isFull) container.put(history.arg(op, 0));
      if (f === 'put') return !isFull;
      return capacity === Infinity || !history.hasOutcome(op) || isFull === (history.columns.result[op] === FALSE);
    },
    state: () => container.items().map((item) => values.get(item)),
  };
}
