/**
 * The index of the return that ends the shortest refuted prefix, given that it is from `low` to `high`. `refute` tries
 * the prefix that ends at an index, and gives nothing, or an index up to that one at which a refuted prefix ends.
 * Each try is a pass over the history, so it looks just below the best so far, and halves the range only in between.
 */
export function firstRefuted(low: number, high: number, refute: (index: number) => number | undefined): number {
  let [first, last] = [low, high];
  for (let tries = 0; first < last; tries++) {
    const index = tries % 3 === 2 ? (first + last) >>> 1 : last - 1;
    const end = refute(index);
    if (end === undefined) first = index + 1;
    else last = end;
  }
  return last;
}
