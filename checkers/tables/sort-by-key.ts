import type { Budget } from '../budget.js';

const RUN = 16;

/**
 * Sorts `items` by `keys[item]`, stably and in place. A merge sort that skips what is in order already,
 * since times mostly are.
 */
export function sortByKey(items: Int32Array, keys: ArrayLike<number>, budget: Budget): void {
  const { length } = items;
  if (sortNearlySorted(items, keys, budget)) return;
  for (let start = 0; start < length; start += RUN) {
    for (let next = start + 1; next < Math.min(length, start + RUN); next++) insert(items, keys, start, next);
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

/** An insertion sort that gives up once it has moved more than `RUN` items for each that it has placed. */
function sortNearlySorted(items: Int32Array, keys: ArrayLike<number>, budget: Budget): boolean {
  let credit = RUN * RUN;
  for (let next = 1; next < items.length && credit >= 0; next++) {
    const moved = next - insert(items, keys, 0, next);
    credit += RUN - moved;
    budget.tick(1 + moved);
  }
  return credit >= 0;
}

/** Moves the item at `next` back to its place among the sorted items from `start` on, and returns that place. */
function insert(items: Int32Array, keys: ArrayLike<number>, start: number, next: number): number {
  const item = items[next];
  const key = keys[item];
  let at = next;
  for (; at > start && keys[items[at - 1]] > key; at--) items[at] = items[at - 1];
  items[at] = item;
  return at;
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
