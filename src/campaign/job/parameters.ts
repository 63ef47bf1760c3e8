import { createHash } from 'node:crypto';
import type { Strategy } from '../../explore/strategies/portfolio.js';
import { oneOf, seededPick } from '../../host/random.js';
import type { JobParameters } from './job.js';

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** The most that a subject can take. */
export interface Caps {
  workers?: number;
  keys?: number;
  ops?: number;
}

/** Shards are dealt whole rounds, so that each gets every kind of job. A round starts with `explore`'s defaults. */
const ROUND = ['plain', 'run', 'explore', 'explore'] as const;

const CHOICES = {
  plain: { workers: [3], keys: [4], ops: [6] },
  explore: { workers: [2, 2, 3, 3, 4], keys: [1, 2, 3, 4, 8, 16], ops: [2, 3, 4, 6, 10, 16, 32] },
  run: { workers: [2, 3, 4, 4, 8], keys: [1, 2, 4, 16, 16, 64], ops: [100_000] },
};
const STRATEGIES: Strategy[] = ['mixed', 'mixed', 'pct', 'pct', 'random', 'exhaustive'];
/** Never 0, which could leave a process with nothing to call. */
const FACTORS = [1 / 16, 1, 1, 2, 4];
const MIX_LENGTH = 12;

/** The seed of a shard's job number `position`. No two shards of a campaign share one. */
export function jobSeed(campaignSeed: number, { index, count }: Shard, position: number): number {
  const first = ROUND.length * createHash('sha256').update(String(campaignSeed)).digest().readUIntBE(0, 6);
  const round = Math.floor(position / ROUND.length) * count + (index - 1);
  return first + round * ROUND.length + (position % ROUND.length);
}

export function parametersOf(seed: number, caps: Caps = {}): JobParameters {
  const pick = seededPick(`job ${seed}`);
  const style = ROUND[seed % ROUND.length];
  const size = (name: keyof Caps): number => Math.min(oneOf(CHOICES[style][name], pick), caps[name] ?? Infinity);
  const [workers, keys, ops] = [size('workers'), size('keys'), size('ops')];
  const mix = style === 'plain' || pick(3) === 0 ? [1] : Array.from({ length: MIX_LENGTH }, () => oneOf(FACTORS, pick));
  if (style === 'run') return { kind: 'run', seed, workers, keys, ops, mix };
  const strategy = style === 'plain' ? 'mixed' : oneOf(STRATEGIES, pick);
  const opsEach = Math.max(1, Math.min(ops, Math.floor((caps.ops ?? Infinity) / workers)));
  const widens = style === 'plain' && Object.values(caps).every((cap) => cap === undefined);
  return { kind: 'explore', seed, workers, keys, ops: opsEach, mix, strategy, ...(widens && { widens }) };
}

/** What a run's seed stands for where the subject cannot run free. It asks for no more than the run did. */
export function asExploration({ workers, keys, ops }: JobParameters): Omit<JobParameters, 'seed' | 'mix'> {
  const fewer = Math.min(workers, Math.max(...CHOICES.explore.workers));
  const opsEach = Math.max(1, Math.min(CHOICES.plain.ops[0], Math.floor(ops / fewer)));
  return {
    kind: 'explore',
    workers: fewer,
    keys: Math.min(keys, Math.max(...CHOICES.explore.keys)),
    ops: opsEach,
    strategy: 'mixed',
  };
}
