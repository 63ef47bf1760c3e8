import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** One whole process, from its start to its exit. */
export interface Measurement {
  seconds: number;
  /** Peak resident memory, where it can be known. */
  megabytes: number | undefined;
  /** The exit code, or the signal that ended it, or `'timeout'`. */
  status: number | string;
  /** The end of its standard error. */
  errors: string;
}

const MILLISECONDS_PER_SAMPLE = 25;
const KEPT_OF_ERRORS = 1000;
/** A shell's children are stopped with it only if they have a process group to themselves. */
const HAS_GROUPS = process.platform !== 'win32';

export const besideThis = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

let running: ChildProcess | undefined;

export function stopMeasuring(): void {
  if (running?.pid === undefined) return;
  try {
    process.kill(HAS_GROUPS ? -running.pid : running.pid, 'SIGKILL');
  } catch {
    // It has just ended by itself.
  }
}

async function timed(start: () => ChildProcess, timeout: number): Promise<Omit<Measurement, 'megabytes'>> {
  const started = performance.now();
  const child = start();
  running = child;
  let [errors, isLate] = ['', false];
  child.stderr?.on('data', (text) => {
    errors = (errors + text).slice(-KEPT_OF_ERRORS);
  });
  const timer = setTimeout(() => {
    isLate = true;
    stopMeasuring();
  }, 1000 * timeout);
  const [code, signal] = await once(child, 'close');
  clearTimeout(timer);
  running = undefined;
  return { seconds: (performance.now() - started) / 1000, status: isLate ? 'timeout' : (code ?? signal), errors };
}

export async function measureNode(args: string[], timeout: number): Promise<Measurement> {
  let kibibytes = '';
  const start = (): ChildProcess => {
    const child = spawn(process.execPath, ['--require', besideThis('report-peak.cjs'), ...args], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      detached: HAS_GROUPS,
    });
    child.stdio[3]?.on('data', (digits) => {
      kibibytes += digits;
    });
    return child;
  };
  const run = await timed(start, timeout);
  return { ...run, megabytes: kibibytes ? Number(kibibytes) / 1024 : undefined };
}

/** The sum of the peaks of a process and its descendants, in KiB. 0 once it has ended, and anywhere but on Linux. */
function peakOfTree(pid: number | string): number {
  try {
    const own = Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
    return childrenOf(pid).reduce((sum, child) => sum + peakOfTree(child), own);
  } catch {
    return 0;
  }
}

function childrenOf(pid: number | string): string[] {
  const threads = readdirSync(`/proc/${pid}/task`);
  return threads.flatMap((thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8').match(/\d+/g) ?? []);
}

/** Its memory is sampled from outside, so the figure is a lower bound. */
export async function measureShell(command: string, timeout: number): Promise<Measurement> {
  let kibibytes = 0;
  const sampler = setInterval(() => {
    if (running?.pid !== undefined) kibibytes = Math.max(kibibytes, peakOfTree(running.pid));
  }, MILLISECONDS_PER_SAMPLE);
  const start = (): ChildProcess =>
    spawn(command, { shell: true, stdio: ['ignore', 'ignore', 'pipe'], detached: HAS_GROUPS });
  const run = await timed(start, timeout).finally(() => clearInterval(sampler));
  return { ...run, megabytes: kibibytes > 0 ? kibibytes / 1024 : undefined };
}

/** The run of median time. A run that gives no verdict is not repeated. */
export async function medianOf(runs: number, measure: () => Promise<Measurement>): Promise<Measurement> {
  const measurements: Measurement[] = [];
  while (measurements.length < runs) {
    const measurement = await measure();
    if (measurement.status !== 0 && measurement.status !== 1) return measurement;
    measurements.push(measurement);
  }
  return measurements.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
}
