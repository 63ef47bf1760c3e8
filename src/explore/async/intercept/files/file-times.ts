import { EPOCH } from '../../../determinism.js';
import { loop } from '../../worker/event-loop.js';
import { nodeFs } from './binding.js';

/** In the order of the binding's array: access, change of content, change of any kind, birth. In milliseconds. */
type Times = [number, number, number, number];

// Where the binding's array of a file's statistics has them. Each time is in seconds and nanoseconds.
const INODE = 7;
const FIRST_TIME = 10;

/** On the real clock, which has not been replaced yet. */
const STARTED = Date.now() - 1000;

/** By inode, so that a file keeps its times under any name. */
const times = new Map<number, Times>();
let scheduleStart = 0;

const now = (): number => EPOCH + loop.now;

export function resetFileTimes(): void {
  times.clear();
  scheduleStart = now();
}

export function inodeOf(file: string | number): number | undefined {
  try {
    return (typeof file === 'number' ? nodeFs.fstatSync(file) : nodeFs.statSync(file, { throwIfNoEntry: false }))?.ino;
  } catch {
    return undefined;
  }
}

/** `given` has the times of access and of change that `utimes` set, in seconds. */
export function touch(inode: number | undefined, what: 'born' | 'content' | 'status', given?: number[]): void {
  if (inode === undefined) return;
  const time = now();
  if (what === 'born') times.set(inode, [time, time, time, time]);
  const own = times.get(inode) ?? [scheduleStart, scheduleStart, scheduleStart, scheduleStart];
  own[2] = time;
  if (what === 'content') own[1] = time;
  // The system keeps microseconds.
  if (given) own.splice(0, 2, ...given.map((seconds) => Math.round(seconds * 1e6) / 1000));
  times.set(inode, own);
}

/** Puts simulated times into what the binding answered to a `stat`. An older file keeps its real ones. */
export function showSimulatedTimes(statistics: Float64Array | BigInt64Array): void {
  const isNew = Number(statistics[FIRST_TIME + 4]) * 1000 >= STARTED;
  const own = times.get(Number(statistics[INODE])) ?? (isNew ? Array(4).fill(scheduleStart) : []);
  loop.clockWasRead ||= own.length > 0;
  const fields = own.flatMap((time) => [Math.floor(time / 1000), Math.round((time % 1000) * 1000) * 1000]);
  if (statistics instanceof Float64Array) statistics.set(fields, FIRST_TIME);
  else statistics.set(fields.map(BigInt), FIRST_TIME);
}
