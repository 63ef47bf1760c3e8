import { randomInt } from 'node:crypto';
import seedrandom from 'seedrandom';

/** Picks an integer from 0 to `count - 1`. */
export type Picker = (count: number) => number;

export function seededPick(seed: number | string): Picker {
  const random = seedrandom.alea(String(seed));
  return (count) => Math.floor(random() * count);
}

export function freshSeed(): number {
  return randomInt(1, 2 ** 31);
}

export const oneOf = <Item>(items: readonly Item[], pick: Picker): Item => items[pick(items.length)];

export function shuffled<Item>(items: readonly Item[], pick: Picker): Item[] {
  const result = [...items];
  for (let last = result.length - 1; last > 0; last--) {
    const other = pick(last + 1);
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}
