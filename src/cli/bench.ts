import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { benchmark, defaultWorkerCounts } from '../scaling/bench/benchmark.js';
import { type WorkloadName, workloadNames } from '../scaling/bench/workloads.js';
import { benchSection, machineText } from '../scaling/output/bench-section.js';
import { EXIT, type ExitCode } from './exit-code.js';
import { integerFlag, lastOf, textFlag } from './flags.js';
import { countsFlag, type ScalingFlags, ScalingOutput, scalingFlags } from './scaling-command.js';

const MOST_WORKERS = 512;

interface BenchFlags extends ScalingFlags {
  workload?: readonly WorkloadName[];
  workers?: number[];
  trials?: number;
  keys?: number;
  ops?: number;
}

function workloadsOf(typed: string | string[]): WorkloadName[] {
  return lastOf(typed)
    .split(',')
    .map((word) => {
      const name = workloadNames.find((known) => known === word.trim().toLowerCase());
      if (name === undefined) throw new InputError(`--workload needs batch or random, not "${word}".`);
      return name;
    });
}

export function builder(yargs: Argv): Argv<unknown> {
  return yargs.options({
    workload: { ...textFlag('batch or random (default: both)'), coerce: workloadsOf },
    workers: countsFlag(
      'workers',
      "Numbers of workers, such as 1,2,4 (default: up to this machine's cores)",
      MOST_WORKERS,
    ),
    trials: integerFlag('trials', 'Timed trials for each row (default: 15)', 1, 1000),
    keys: integerFlag('keys', 'How many inserts come first (default: 1000000)', 1, 20_000_000),
    ops: integerFlag('ops', 'Updates in a trial, for all workers together (default: 100000)', 1, 20_000_000),
    ...scalingFlags,
  });
}

export async function handler(flags: BenchFlags): Promise<ExitCode> {
  const { workers = defaultWorkerCounts(), trials = 15, keys = 1_000_000, ops: operations = 100_000 } = flags;
  const output = new ScalingOutput(flags, 'How the path-copying treap scales', `Measured on: ${machineText()}.`);
  for (const workload of flags.workload ?? workloadNames) {
    const onProgress = (round: number): void =>
      output.progress.show(
        () => `${workload}: ${round === 0 ? 'filling and warming up' : `trial ${round} of ${trials}`}`,
      );
    const rows = await benchmark({ workload, workers, trials, keys, operations, onProgress });
    for (const row of rows) output.addRow(row);
    output.addSection(benchSection(rows, keys));
  }
  output.finish();
  return EXIT.linearizable;
}
