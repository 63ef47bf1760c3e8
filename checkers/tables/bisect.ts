/** The index of the first item from `start` up to `end` that is not before, where all that are come first. */
export function bisect<Item>(
  items: ArrayLike<Item>,
  isBefore: (item: Item) => boolean,
  start = 0,
  end: number = items.length,
): number {
  let [low, high] = [start, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
