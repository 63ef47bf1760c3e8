import { availableParallelism, cpus } from 'node:os';
import { type BenchRow, quantile } from '../bench/benchmark.js';
import { PAPER, publishedLines } from './published.js';
import { type Line, type Section, timesText, wholeText } from './section.js';

export function machineText(): string {
  const cores = availableParallelism();
  return `${cpus()[0]?.model.trim() || 'unknown processor'}, ${cores} core${cores === 1 ? '' : 's'}, Node ${process.versions.node}`;
}

function spreadText(speedup: number, [low, high]: readonly [number, number], baseline: number): string {
  return `${timesText(speedup)} (${(low / baseline).toFixed(2)}–${(high / baseline).toFixed(2)})`;
}

function handOffText({ samples }: BenchRow): string {
  const times = samples.flatMap(({ handOffNanoseconds }) => handOffNanoseconds ?? []);
  return times.length === 0 ? '-' : `${wholeText(quantile(times, 0.5))} ns`;
}

/** No two cores are this far apart: the workers were taking turns on one. */
const SHARED_CORE_NANOSECONDS = 10_000;

function notesOn(rows: readonly BenchRow[]): string[] {
  const [{ sequentialOpsPerSecond, sequentialOpsPerSecondQuartiles, bytesPerKey, nodeBytesPerKey, trials }] = rows;
  const [low, high] = sequentialOpsPerSecondQuartiles.map(wholeText);
  const notes = [
    `1× is the sequential treap: ${wholeText(sequentialOpsPerSecond)} updates a second (${low}–${high}). ` +
      `Figures are medians of ${trials} trial${trials === 1 ? '' : 's'}, with quartiles in brackets.`,
    `The lock-free treap used ${nodeBytesPerKey.toFixed(1)} bytes of nodes for each key, and at most ` +
      `${bytesPerKey.toFixed(1)} with its bookkeeping. The sequential one uses 16.`,
  ];
  if (rows.some(({ workers, oversubscribed }) => workers > 1 && !oversubscribed)) {
    notes.push("Hand-off is the time in which a write passes between the first two workers' cores.");
  }
  if (rows.some(({ oversubscribed }) => oversubscribed)) {
    notes.push('* More workers than cores: this row measures time-sharing, not scaling.');
  }
  const disturbed = rows
    .flatMap(({ samples }) => samples)
    .filter(({ handOffNanoseconds }) => (handOffNanoseconds ?? 0) > SHARED_CORE_NANOSECONDS);
  if (disturbed.length > 0) {
    notes.push(`In ${disturbed.length} of the trials two workers began on one core. Is the machine busy?`);
  }
  if (rows.some(({ workers, speedup }) => workers === 1 && speedup > 1)) {
    notes.push(
      'One worker beat the sequential treap. It makes the same search and then copies the path as well, so this is ' +
        'noise or a handicap of the baseline, and not the effect. Try more trials on an idle machine.',
    );
  }
  return notes;
}

/** The rows of one workload. */
export function benchSection(rows: readonly BenchRow[], keys: number): Section {
  const [{ workload, sequentialOpsPerSecond: baseline }] = rows;
  const line = (name: string, rate: 'opsPerSecond' | 'lockedOpsPerSecond'): Line => ({
    name,
    points: rows.map((row) => {
      const [low, high] = row[`${rate}Quartiles`];
      return { x: row.workers, y: row[rate] / baseline, spread: [low / baseline, high / baseline] };
    }),
  });
  return {
    title: `The ${workload} workload, after ${wholeText(keys)} inserts`,
    columns: ['workers', 'updates/s', 'lock-free', 'behind a lock', 'attempts', 'unchanged', 'hand-off'],
    rows: rows.map((row) => [
      `${row.oversubscribed ? '* ' : ''}${row.workers}`,
      wholeText(row.opsPerSecond),
      spreadText(row.speedup, row.opsPerSecondQuartiles, baseline),
      spreadText(row.lockedSpeedup, row.lockedOpsPerSecondQuartiles, baseline),
      row.attemptsPerUpdate.toFixed(2),
      `${Math.round(100 * row.unchangedShare)}%`,
      handOffText(row),
    ]),
    notes: notesOn(rows),
    chart: {
      xLabel: 'workers',
      lines: [
        line('here: lock-free', 'opsPerSecond'),
        line('here: behind a lock', 'lockedOpsPerSecond'),
        ...publishedLines(workload),
      ],
      caption: `Dashed lines were not measured here: they are the figures of ${PAPER}, for a Java treap over its own baseline.`,
    },
  };
}
