// How soon each strategy finds the known bug of each published algorithm, with explore's default sizes.
// npm run build && node dist/bench/sampling.js [seeds] [schedules] [strategy,…] [algorithm…]
import { cpus } from 'node:os';
import { settingsFrom } from '../src/api/exploration.js';
import { sizesFor } from '../src/api/explore.js';
import { Explorer } from '../src/explore/explorer.js';
import type { Strategy } from '../src/explore/strategies/portfolio.js';
import { ThreadsEngine } from '../src/explore/threads/threads-engine.js';
import { loadSubject } from '../src/subject/load-subject.js';
import { ALGORITHMS } from './algorithms/index.js';

const [seeds = '20', most = '25000', strategies = 'mixed,pct,random,overlap,pos', ...named] = process.argv.slice(2);

const median = (numbers: number[]): number => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const cpuSeconds = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
const row = (...cells: unknown[]): void => console.log(`| ${cells.join(' | ')} |`);

/** The medians over all seeds, of which one that finds nothing counts as the worst. */
function cell(trials: { schedules: number; seconds: number }[]): string {
  const found = trials.filter(({ schedules }) => schedules < Infinity).length;
  const schedules = median(trials.map((trial) => trial.schedules));
  const seconds = median(trials.map((trial) => trial.seconds)).toFixed(2);
  const share = found < trials.length ? ` (${found}/${trials.length})` : '';
  return schedules === Infinity ? `–${share}` : `${schedules.toLocaleString('en')}, ${seconds} s${share}`;
}

/** All seeds share the workers, so that starting them is left out. */
async function measure(name: string): Promise<string[]> {
  const subject = await loadSubject(new URL(`./algorithms/${name}.js`, import.meta.url));
  const { context, usual } = sizesFor(subject, undefined, {});
  const engine = new ThreadsEngine(subject, context, settingsFrom({}, 0));
  const setup = await engine.open();
  const cells: string[] = [];
  for (const strategy of strategies.split(',') as Strategy[]) {
    const trials = [];
    for (let seed = 1; seed <= Number(seeds); seed++) {
      const explorer = new Explorer(engine, setup, subject, context, { ...settingsFrom({}, seed), usual });
      const before = cpuSeconds();
      const failure = await explorer.search({ strategy, preemptions: 2, schedules: Number(most), deadline: Infinity });
      trials.push({ schedules: failure ? explorer.schedules : Infinity, seconds: cpuSeconds() - before });
    }
    cells.push(cell(trials));
  }
  await engine.close();
  return cells;
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
console.log(`Schedules and CPU time to the first failure: the median of ${seeds} seeds, of up to ${most} schedules.`);
row('algorithm', ...strategies.split(','));
for (const name of named.length > 0 ? named : ALGORITHMS) row(name, ...(await measure(name)));
