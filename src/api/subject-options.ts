import { dirname } from 'node:path';
import type { Header } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import type { LoadedSubject } from '../subject/load-subject.js';
import type { Mix } from '../subject/scenarios/generator.js';
import { type LocatedSubject, portableName } from './subject-name.js';

/** What `run`, `explore` and `replay` all take. */
export interface CommonOptions {
  /** Bounds one check, in milliseconds. */
  timeout?: number;
  /** Bounds one check, in bytes. */
  maxMemory?: number;
  /** Milliseconds without progress after which the workers are stopped, with the reason `hang`. 5,000 by default. */
  hangTimeout?: number;
  /** Stops the workers, and rejects with the signal's reason. */
  signal?: AbortSignal;
  /** For an async subject: the most milliseconds by which one step is delayed. 100 simulated ones by default. */
  latency?: number;
  /** For an async subject: a call of a `remote` may reject, before or after it takes effect. */
  faults?: boolean;
}

/** What `run` and `explore` both take. */
export interface ScenarioOptions extends CommonOptions {
  workers?: number;
  /** Built-in scenarios use the keys 0 to `keys - 1`. */
  keys?: number;
  /** Random by default. */
  seed?: number;
  /** Relative weights of operations, such as `{ insert: 10, size: 0 }`. */
  mix?: Mix;
}

export const HANG_TIMEOUT = 5000;
export { USUAL_LATENCY } from '../subject/remote.js';
export const MAX_KEYS = 2 ** 30;

/** @internal */
export function requireWhole(name: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new InputError(`"${name}" must be a whole number from ${least} to ${most}, not ${value}`);
}

/** @internal */
export function requirePositive(name: string, value: number | undefined): void {
  if (value !== undefined && !(value > 0)) throw new InputError(`"${name}" must be more than 0, not ${value}`);
}

/** @internal */
export function requireScenarioOptions(options: ScenarioOptions, maxWorkers: number): void {
  requireWhole('workers', options.workers, 1, maxWorkers);
  requireWhole('keys', options.keys, 1, MAX_KEYS);
  requireWhole('seed', options.seed, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  requirePositive('hangTimeout', options.hangTimeout);
}

/** @internal Given to another subject, they would give a pass for a test that never ran. */
export function requireAsyncOptions({ latency, faults }: CommonOptions, { definition }: LoadedSubject): void {
  if (latency !== undefined && !(Number.isFinite(latency) && latency >= 0)) {
    throw new InputError(`"latency" must be a number of milliseconds, 0 or more, not ${latency}`);
  }
  const given = faults ? 'faults' : latency !== undefined && 'latency';
  if (given && definition.concurrency !== 'async') {
    throw new InputError(`"${given}" is only for a subject that says concurrency: 'async'`);
  }
}

/** @internal The start of a saved history's header: what `check` needs, and the subject. */
export function headerFor(located: LocatedSubject, subject: LoadedSubject, out: string | undefined): Header {
  return {
    ...(subject.builtIn && { model: subject.builtIn, ...subject.model.options }),
    subject: portableName(located, dirname(out ?? '.')),
  };
}
