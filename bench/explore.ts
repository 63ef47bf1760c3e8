// How fast explore runs, and how soon it and run catch each faulty treap.
// npm run build && node dist/bench/explore.js [speed | faults] [seeds] [subject…]
import { cpus } from 'node:os';
import { explore, run } from '../src/index.js';
import { builtInSubjects } from '../src/subjects/index.js';

const STACK = new URL('../../examples/subjects/stack.js', import.meta.url);
const CACHE = new URL('../../examples/async/cache.js', import.meta.url);
const FILES = new URL('../../examples/async/files.js', import.meta.url);
const SECONDS = 5;

const median = (numbers: number[]): number => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const seconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(1)} s`;
const cpuMilliseconds = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
const row = (...cells: unknown[]): void => console.log(`| ${cells.join(' | ')} |`);

async function speed(): Promise<void> {
  const script = (process: number) =>
    [0, 1, 2, 3].map((op) => ((op + process) % 2 === 0 ? { f: 'push', args: [4 * process + op + 1] } : { f: 'pop' }));
  const onTwoKeys = (process: number) =>
    script(process).map(({ args }, op) =>
      args ? { f: 'put', args: [op >> 1, ...args] } : { f: 'get', args: [op >> 1] },
    );
  const cases = [
    ['stack, 3 workers with 4 operations each', STACK, { scenario: [0, 1, 2].map(script) }],
    ['stack, --ops 4', STACK, { ops: 4 }],
    ['stack, default options', STACK, {}],
    ["stack, default options, model: 'self'", new URL('./self-stack.js', import.meta.url), {}],
    ['treap, default options', 'treap', {}],
    ['async cache on a remote, 3 callers with 4 operations each', CACHE, { scenario: [0, 1, 2].map(onTwoKeys) }],
    ['async file store, 3 callers with 4 operations each', FILES, { scenario: [0, 1, 2].map(onTwoKeys) }],
  ] as const;
  row('subject', 'schedules a second', 'operations a schedule');
  for (const [name, subject, options] of cases) {
    const { verdict, schedules, operations, milliseconds } = await explore(subject, {
      ...options,
      seed: 1,
      time: 1000 * SECONDS,
    });
    if (verdict !== 'linearizable') throw new Error(`${name}: ${verdict}`);
    row(name, Math.round((1000 * schedules) / milliseconds.searching), (operations / schedules).toFixed(1));
  }
}

async function faults(seeds: number, subjects: string[]): Promise<void> {
  row('subject', 'explore caught', 'schedules, median (most)', 'time', 'CPU time', 'shrunk to', 'run caught');
  for (const subject of subjects) {
    const caught: { schedules: number; milliseconds: number; cpu: number; operations: number }[] = [];
    let caughtByRun = 0;
    for (let seed = 1; seed <= seeds; seed++) {
      const [started, cpuBefore] = [performance.now(), cpuMilliseconds()];
      const result = await explore(subject, { seed, lockFree: subject === 'treap-locked' });
      if (result.verdict === 'violation')
        caught.push({ ...result, milliseconds: performance.now() - started, cpu: cpuMilliseconds() - cpuBefore });
      if ((await run(subject, { seed })).verdict === 'violation') caughtByRun++;
    }
    const spread = (field: keyof (typeof caught)[number], text: (number: number) => string = String): string => {
      const numbers = caught.map((result) => result[field]);
      return `${text(median(numbers))} (${text(Math.max(...numbers))})`;
    };
    row(
      subject,
      `${caught.length}/${seeds}`,
      spread('schedules'),
      spread('milliseconds', seconds),
      spread('cpu', seconds),
      spread('operations'),
      `${caughtByRun}/${seeds}`,
    );
  }
}

const [part, seeds = '20', ...named] = process.argv.slice(2);
const faulty = Object.keys(builtInSubjects).filter((name) => name !== 'treap');
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
if (part !== 'faults') await speed();
if (part !== 'speed') await faults(Number(seeds), named.length > 0 ? named : faulty);
