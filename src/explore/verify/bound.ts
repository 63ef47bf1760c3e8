/** How large the scenarios of a proof are. */
export interface Bound {
  /** The most processes that make calls at the same time. */
  workers: number;
  /** The most calls that each of them makes. */
  ops: number;
  /** Built-in scenarios use the keys 0 to `keys - 1`. */
  keys: number;
  /** The most calls that run first, one after another and each alone. */
  setup: number;
}

/** About the logarithm of a scenario's count of schedules. It grows with each part of a bound. */
const effortFor = ({ workers, ops, setup }: Bound): number => workers * ops * Math.log2(workers + 1) + 1.5 * setup;

const upTo = (least: number, most: number): number[] => Array.from({ length: most - least + 1 }, (_, n) => least + n);

/** @internal All bounds within one, smallest first. Each comes after all those that are within it. */
export function boundsWithin(bound: Bound): Bound[] {
  const bounds = upTo(1, bound.workers).flatMap((workers) =>
    upTo(1, bound.ops).flatMap((ops) => upTo(0, bound.setup).map((setup) => ({ ...bound, workers, ops, setup }))),
  );
  return bounds.sort((a, b) => effortFor(a) - effortFor(b));
}

/** @internal Of bounds in that order. A long script of one worker's says less than two workers do. */
export const largestOf = (bounds: readonly Bound[]): Bound | undefined =>
  bounds.findLast(({ workers }) => workers > 1) ?? bounds.at(-1);
