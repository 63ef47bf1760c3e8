import type { SimulationRow } from '../simulation/simulate.js';
import { PAPER, publishedLines } from './published.js';
import { type Line, type Section, timesText, wholeText } from './section.js';

/** A difference below this share is not worth a note. */
const AGREEMENT = 0.05;

const differ = (a: number, b: number): boolean => Math.abs(a / b - 1) > AGREEMENT;

function linesOf(rows: readonly SimulationRow[], x: 'processes' | 'keys'): Line[] {
  return (['simulated', 'predicted'] as const).map((name) => ({
    name: name === 'simulated' ? 'simulated here' : "predicted by the paper's formula",
    points: rows.map((row) => ({ x: row[x], y: row[name] })),
  }));
}

/** Sets each of the formula's assumptions beside what the simulation saw. */
function assumptions(row: SimulationRow): string[] {
  const { processes, missesPerFirstAttempt, missesPerRetry, attemptsPerUpdate } = row;
  const levels = Math.log2(row.keys);
  const notes: string[] = [];
  if (differ(row.simulatedSequentialCost, row.predictedSequentialCost)) {
    notes.push(
      `A sequential update takes ${wholeText(row.simulatedSequentialCost)} ticks, not ` +
        `${wholeText(row.predictedSequentialCost)}: an LRU cache does not hold exactly the top log M levels, ` +
        'since the deeper nodes of recent paths take up room.',
    );
  }
  if (differ(missesPerFirstAttempt, levels)) {
    notes.push(
      `A first attempt misses ${missesPerFirstAttempt.toFixed(1)} times, not ${levels.toFixed(1)}: the nodes that ` +
        'nobody else has replaced since the process last passed them are still in its cache.',
    );
  }
  if (differ(attemptsPerUpdate, processes)) {
    notes.push(
      `An update takes ${attemptsPerUpdate.toFixed(1)} attempts, not ${processes}, and the one that wins misses ` +
        `${row.missesPerWinningAttempt.toFixed(2)} times: processes do not take turns. The retry with the fewest ` +
        'misses wins, and several updates finish during one slow attempt.',
    );
  }
  if (missesPerRetry > 2) {
    notes.push(
      `A retry misses ${missesPerRetry.toFixed(2)} times, above the bound of 2. The bound is for one update between ` +
        `two attempts, and here there are ${row.updatesPerRetry.toFixed(2)} on average.`,
    );
  }
  return notes;
}

function comparison(row: SimulationRow): string[] {
  const subject = `With ${row.processes} process${row.processes === 1 ? '' : 'es'}, the simulation and the formula`;
  const verdict = differ(row.simulated, row.predicted)
    ? `disagree: ${timesText(row.simulated)} against ${timesText(row.predicted)}.`
    : `agree within ${100 * AGREEMENT}%.`;
  const notes = assumptions(row);
  return [
    `${subject} ${verdict}${notes.length > 0 ? ' Each point below is an assumption of the formula that does not hold.' : ''}`,
    ...notes,
  ];
}

/** One tree, and rows in ascending order of processes. */
export function processesSection(rows: readonly SimulationRow[]): Section {
  const [{ keys, cache, missCost }] = rows;
  return {
    title: `Speed-up with N = ${wholeText(keys)} keys, caches of M = ${wholeText(cache)} nodes, and a miss cost of R = ${missCost}`,
    columns: ['processes', 'predicted', 'simulated', 'misses per retry (bound: 2)', 'attempts per update'],
    rows: rows.map((row) => [
      String(row.processes),
      timesText(row.predicted),
      timesText(row.simulated),
      row.updatesPerRetry === 0 ? '-' : row.missesPerRetry.toFixed(2),
      row.attemptsPerUpdate.toFixed(2),
    ]),
    notes: comparison(rows[rows.length - 1]),
    chart: {
      xLabel: 'processes',
      lines: [...linesOf(rows, 'processes'), ...publishedLines('batch')],
      caption: `Dashed lines are what ${PAPER} measured on real machines, with the workload in which every update changes the tree.`,
    },
  };
}

/** One number of processes, and rows in ascending order of keys. */
export function growthSection(rows: readonly SimulationRow[]): Section {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const perLevel = (name: 'simulated' | 'predicted'): string =>
    ((last[name] - first[name]) / Math.log2(last.keys / first.keys)).toFixed(2);
  return {
    title: `Speed-up against the size of the tree, with P = ${first.processes}`,
    columns: ['keys', 'log N', 'cache', 'predicted', 'simulated'],
    rows: rows.map((row) => [
      wholeText(row.keys),
      String(Number(Math.log2(row.keys).toFixed(1))),
      wholeText(row.cache),
      timesText(row.predicted),
      timesText(row.simulated),
    ]),
    notes: [
      `Each doubling of N adds ${perLevel('simulated')} to the simulated speed-up, and ${perLevel('predicted')} to the predicted.`,
    ],
    chart: {
      xLabel: 'keys',
      lines: linesOf(rows, 'keys'),
      caption: 'The cache grows with the tree, so that log M stays the same share of log N.',
    },
  };
}
