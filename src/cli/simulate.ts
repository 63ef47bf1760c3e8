import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { growthSection, processesSection } from '../scaling/output/simulation-sections.js';
import type { ModelSize } from '../scaling/simulation/cost-model.js';
import { type SimulationRow, simulate, smallerSizes } from '../scaling/simulation/simulate.js';
import { EXIT, type ExitCode } from './exit-code.js';
import { integerFlag } from './flags.js';
import { countsFlag, type ScalingFlags, ScalingOutput, scalingFlags } from './scaling-command.js';

/** At 24 bytes each, and the time to fill them. */
const MOST_CACHED_NODES = 2 ** 26;

interface SimulateFlags extends ScalingFlags, Partial<ModelSize> {
  processes?: number[];
  seed?: number;
}

export function builder(yargs: Argv): Argv<unknown> {
  return yargs.options({
    keys: integerFlag('keys', 'N: the keys in the tree (default: 1048576)', 2, 2 ** 28),
    cache: integerFlag('cache', "M: the nodes in each process's cache (default: N^0.7, 16384 for 2^20)", 1, 2 ** 22),
    'miss-cost': integerFlag('miss-cost', 'R: the cost of a miss, where a hit costs 1 (default: 100)', 1, 1_000_000),
    processes: countsFlag('processes', 'P: numbers of processes (default: 1,2,4,8,16,32,64)', 1024),
    seed: integerFlag('seed', 'Chooses the keys that are updated (default: 1)'),
    ...scalingFlags,
  });
}

export async function handler(flags: SimulateFlags): Promise<ExitCode> {
  const { keys = 2 ** 20, missCost = 100, processes = [1, 2, 4, 8, 16, 32, 64], seed = 1 } = flags;
  const { cache = Math.round(keys ** 0.7) } = flags;
  const most = Math.max(...processes);
  if (cache > keys) {
    throw new InputError(
      `--cache is ${cache} and --keys is ${keys}, but the model needs a cache no larger than the tree.`,
    );
  }
  if (cache * most > MOST_CACHED_NODES) {
    throw new InputError(`${most} caches of ${cache} nodes are too much: together they may hold ${MOST_CACHED_NODES}.`);
  }
  const introduction = "The paper's cost formula, beside a simulation of its model with private LRU caches.";
  const output = new ScalingOutput(flags, 'Why a path-copying tree scales', introduction);
  const size = { keys, cache, missCost };

  const rows: SimulationRow[] = [];
  for (const row of simulate(size, processes, seed)) {
    rows.push(row);
    output.addRow(row);
    output.progress.show(() => `simulated ${rows.length} of ${processes.length} numbers of processes`);
  }
  output.addSection(processesSection(rows));

  if (!flags.json || flags.html !== undefined) {
    const smaller = smallerSizes(size).flatMap((other) => [...simulate(other, [most], seed)]);
    if (smaller.length > 0) output.addSection(growthSection([...smaller, ...rows.slice(-1)]));
  }
  output.finish();
  return EXIT.linearizable;
}
