import type { Budget } from '../budget.js';

const RUN = 16;

/**
 * Sorts `items` by `keys[item]`, stably and in place. A merge sort that skips what is in order already,
 * since times mostly are.
 */
export function sortByKey(items: Int32Array, keys: ArrayLike<number>, budget: Budget): void {
  const { length } = items;
  for (let start = 0; start < length; start += RUN) {
    insertionSort(items, keys, start, Math.min(length, start + RUN));
    budget.tick(RUN);
  }
  if (length <= RUN) return;
  const spare = budget.ints(length);
  for (let width = RUN; width < length; width *= 2) {
    for (let middle = width; middle < length; middle += 2 * width) {
      merge(items, keys, spare, middle - width, middle, Math.min(length, middle + width), budget);
    }
  }
}

function insertionSort(items: Int32Array, keys: ArrayLike<number>, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    const item = items[next];
    const key = keys[item];
    let at = next;
    for (; at > start && keys[items[at - 1]] > key; at--) items[at] = items[at - 1];
    items[at] = item;
  }
}

function merge(
  items: Int32Array,
  keys: ArrayLike<number>,
  spare: Int32Array,
  start: number,
  middle: number,
  end: number,
  budget: Budget,
): void {
  // Only the tail of the left run that belongs after the right run's first item has to move.
  const firstRightKey = keys[items[middle]];
  let to = middle;
  while (to > start && keys[items[to - 1]] > firstRightKey) to--;
  const moved = middle - to;
  for (let index = 0; index < moved; index++) spare[index] = items[to + index];
  for (let left = 0, right = middle; left < moved; to++) {
    items[to] = right < end && keys[items[right]] < keys[spare[left]] ? items[right++] : spare[left++];
    budget.tick();
  }
}

/** 0, 1, 2… up to `length`. */
export function indices(length: number, budget: Budget): Int32Array {
  const all = budget.ints(length);
  for (let index = 0; index < length; index++) all[index] = index;
  return all;
}
