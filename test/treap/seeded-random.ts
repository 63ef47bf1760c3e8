import seedrandom from 'seedrandom';

/** Makes priorities repeatable, and returns a source of integers below a bound. */
export function seedRandom(seed) {
  seedrandom(String(seed), { global: true });
  return (bound) => Math.floor(Math.random() * bound);
}
