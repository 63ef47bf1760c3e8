import { expect, test } from 'vitest';
import { jobSeed, parametersOf } from '../../src/campaign/job/parameters.js';

const seedsOf = (seed, index, count, length) =>
  Array.from({ length }, (_, position) => jobSeed(seed, { index, count }, position));

test.each([2, 3, 4, 7])('%i shards do the jobs of the whole campaign, each once', (count) => {
  const shards = Array.from({ length: count }, (_, at) => seedsOf(5, at + 1, count, 40));
  expect(shards.flat().sort((a, b) => a - b)).toEqual(seedsOf(5, 1, 1, 40 * count));
  for (const shard of shards)
    expect(shard.slice(0, 2).map((seed) => parametersOf(seed).kind)).toEqual(['explore', 'run']);
});

test('campaigns with neighbouring seeds share no job', () => {
  const seeds = [0, 1, 2, Number.MAX_SAFE_INTEGER].flatMap((seed) => seedsOf(seed, 1, 1, 1000));
  expect(new Set(seeds).size).toBe(4000);
  expect(seeds.every(Number.isSafeInteger)).toBe(true);
});

test('a job is plain JSON that its seed decides, and jobs vary', () => {
  const jobs = seedsOf(1, 1, 1, 200).map((seed) => parametersOf(seed));
  expect(JSON.parse(JSON.stringify(jobs))).toEqual(jobs.map(({ seed }) => parametersOf(seed)));
  for (const field of ['workers', 'keys', 'ops', 'mix', 'strategy'])
    expect(new Set(jobs.map((job) => String(job[field]))).size).toBeGreaterThan(3);
});

test('no job goes past the caps', () => {
  for (const seed of seedsOf(1, 1, 1, 200)) {
    const { kind, workers, keys, ops } = parametersOf(seed, { workers: 3, keys: 2, ops: 20 });
    expect([workers <= 3, keys <= 2, (kind === 'run' ? ops : ops * workers) <= 20]).toEqual([true, true, true]);
  }
});
