// How fast each format is read, and how long a folder of small Jepsen logs takes as a whole.
//
//   node dist/bench/reading.js [FOLDER]
//
// FOLDER holds register histories, such as the 102 etcd logs of Porcupine's test data.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { check, readHistory } from '../src/index.js';

const EVENTS = 1_000_000;
const BATCH = 10_000;
const PROCESSES = 8;
const TRIALS = 3;
const SELF = fileURLToPath(import.meta.url);
const PACKAGE = new URL('../../package.json', import.meta.url);

interface Event {
  index: number;
  time: number;
  type: 'invoke' | 'ok';
  process: number;
  f: string;
  value: number | number[] | null;
}

/** All processes invoke, then all complete, over and over. */
function eventAt(index: number): Event {
  const process = index % PROCESSES;
  const type = Math.floor(index / PROCESSES) % 2 === 0 ? 'invoke' : 'ok';
  const call = PROCESSES * Math.floor(index / (2 * PROCESSES)) + process;
  const f = ['read', 'write', 'cas'][call % 3];
  const value = f === 'cas' ? [call % 5, call % 4] : f === 'read' && type === 'invoke' ? null : call % 5;
  return { index, time: 1e9 + 31_337 * index, type, process, f, value };
}

const ednValue = (value: Event['value']): string =>
  Array.isArray(value) ? `[${value.join(' ')}]` : `${value ?? 'nil'}`;
const textLine = ({ process, type, f, value }: Event): string => `${process}\t:${type}\t:${f}\t${ednValue(value)}`;

const FORMATS: Record<string, (event: Event) => string> = {
  native: ({ process, index }) =>
    JSON.stringify({
      process,
      f: 'insert',
      args: [index % 1000],
      result: index % 3 > 0,
      call: 15 * index,
      return: 15 * index + 99,
    }),
  edn: ({ index, time, type, process, f, value }) =>
    `{:index ${index}, :time ${time}, :type :${type}, :process ${process}, :f :${f}, :value ${ednValue(value)}}`,
  json: (event) => JSON.stringify(event),
  txt: textLine,
  log: (event) =>
    `2026-01-05 10:00:01,000{GMT}\tINFO\t[jepsen worker ${event.process}] jepsen.util: ${textLine(event)}`,
};

/** Each job runs in a process of its own, so that it starts cold, and gives the milliseconds of its stages. */
const JOBS: Record<string, (path: string) => Promise<number[]>> = {
  async '--parse'(path) {
    const start = performance.now();
    for (const line of readFileSync(path, 'utf8').split('\n')) if (line) JSON.parse(line);
    return [performance.now() - start];
  },
  async '--read'(path) {
    const start = performance.now();
    await readHistory(path);
    return [performance.now() - start];
  },
  async '--check'(folder) {
    let [reading, checking] = [0, 0];
    for (const name of readdirSync(folder)) {
      const start = performance.now();
      const history = await readHistory(join(folder, name));
      const read = performance.now();
      check('register', history);
      reading += read - start;
      checking += performance.now() - read;
    }
    return [reading, checking];
  },
};

function runNode(args: string[]): string {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: 2 ** 30 });
  if (stderr !== '' || (status !== 0 && status !== 1)) throw new Error(`node ${args.join(' ')} failed: ${stderr}`);
  return stdout;
}

/** The median of each figure. */
function medians(trial: () => number[]): number[] {
  const trials = Array.from({ length: TRIALS }, trial);
  return trials[0].map((_, at) => trials.map((figures) => figures[at]).sort((a, b) => a - b)[TRIALS >> 1]);
}

const measure = (job: string, path: string): number[] => medians(() => JSON.parse(runNode([SELF, job, path])));

function timeNode(args: string[]): number {
  return medians(() => {
    const start = performance.now();
    runNode(args);
    return [performance.now() - start];
  })[0];
}

function benchFormats(scratch: string): void {
  console.log(
    `Reading ${EVENTS.toLocaleString('en')} lines; "of JSON.parse" compares with parsing each line of the native file`,
  );
  let baseline: number | undefined;
  for (const [format, lineOf] of Object.entries(FORMATS)) {
    const path = join(scratch, format);
    for (let start = 0; start < EVENTS; start += BATCH) {
      appendFileSync(path, Array.from({ length: BATCH }, (_, at) => `${lineOf(eventAt(start + at))}\n`).join(''));
    }
    baseline ??= measure('--parse', path)[0];
    const [milliseconds, peak] = measure('--read', path);
    const megabytes = statSync(path).size / 1e6;
    const figures = [
      `${megabytes.toFixed(0)} MB`,
      `${milliseconds.toFixed(0)} ms`,
      `${((1000 * megabytes) / milliseconds).toFixed(0)} MB/s`,
      `peak ${peak.toFixed(0)} MB`,
    ];
    const ratio = `${(milliseconds / baseline).toFixed(2)} of JSON.parse`;
    console.log(`  ${format.padEnd(6)}${figures.map((figure) => figure.padStart(13)).join('')}   ${ratio}`);
    rmSync(path);
  }
}

function benchFolder(folder: string): void {
  const files = readdirSync(folder).map((name) => join(folder, name));
  const command = fileURLToPath(new URL(JSON.parse(readFileSync(PACKAGE, 'utf8')).bin.linpoint, PACKAGE));
  const [reading, checking] = measure('--check', folder);
  console.log(`${files.length} register histories in one process`);
  const rows = {
    reading,
    'checking and explaining': checking,
    'the whole command': timeNode([command, 'check', ...files, '--model', 'register', '--json']),
    'its first file alone': timeNode([command, 'check', files[0], '--model', 'register', '--json']),
    'Node alone': timeNode(['-e', '']),
  };
  for (const [what, milliseconds] of Object.entries(rows))
    console.log(
      `  ${what.padEnd(24)}${milliseconds.toFixed(0).padStart(6)} ms  ${(milliseconds / rows['Node alone']).toFixed(2)} of Node alone`,
    );
}

const [first, second] = process.argv.slice(2);
if (Object.hasOwn(JOBS, first ?? '')) {
  console.log(JSON.stringify([...(await JOBS[first](second)), process.resourceUsage().maxRSS / 1024]));
} else {
  const scratch = mkdtempSync(join(tmpdir(), 'linpoint-bench-'));
  try {
    benchFormats(scratch);
  } finally {
    rmSync(scratch, { recursive: true });
  }
  if (first) benchFolder(first);
}
