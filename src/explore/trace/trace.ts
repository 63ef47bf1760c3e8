import type { Operation } from '../../../checkers/history/operation.js';
import { activeProcesses } from '../../subject/scenarios/scenario.js';
import { ACCESSES, type AccessKind, isWrite } from '../access.js';
import type { AccessEvent, Event, Execution, SwitchReason } from '../execution.js';
import { NOBODY } from '../process-set.js';
import { ATTACH } from '../schedule.js';
import { type RacingPair, racesIn } from './races.js';
import { relevantAccesses } from './relevant-accesses.js';
import { type SourceSite, sitesOf } from './source-site.js';

/** One access to shared memory, or one step of an event loop. */
export interface TracedAccess {
  kind: 'access';
  process: number;
  /** The operation that made it, or `attach`. */
  f: string;
  access: AccessKind;
  /** `head[0]` in a typed array that `create` named; otherwise by type from the start of the buffer, as `Int32[3]`. */
  location: string;
  /** What `Atomics` was given after the index. On an event loop: the call, and for an answer, one that overtook it. */
  operands: string[];
  /** What was read or returned; for a plain write, what was written. */
  value: string;
  /** The subject's stack, innermost first. */
  stack: SourceSite[];
  /** False where it does not help to explain the failure, so that a report may fold it. */
  notable: boolean;
  /** On an event loop: the operation that set it going has returned, or it is an interval's work. */
  inBackground?: boolean;
  /** In a long trace: how many accesses just before this one are left out. */
  skipped?: number;
}

/** One thing that a worker did, or that happened to it. */
export type TraceStep =
  | TracedAccess
  | { kind: 'call' | 'return'; process: number; operation: Operation }
  | { kind: 'throw'; process: number; message: string }
  /** Out of `Atomics.wait`: by another process's `notify`, or else by its timeout. */
  | { kind: 'wake'; process: number; by?: number }
  /** `stack` is where the worker stopped. It is empty between operations. */
  | { kind: 'switch'; process: number; to?: number; reason: SwitchReason; stack: SourceSite[] };

/** A schedule, step by step. */
export interface Trace {
  /** The workers that had anything to do. */
  processes: number[];
  steps: TraceStep[];
  /** Whether it went on after these steps. */
  truncated: boolean;
  /** Set if the processes were callers on one event loop, and not workers. */
  concurrency?: 'async';
}

/** Two accesses that nothing orders, of which one writes, unless both are atomic and of the same range. */
export interface Race {
  location: string;
  first: TracedAccess;
  second: TracedAccess;
}

/** Workers that are stuck go round and round. This many times each shows the pattern. */
const ROUNDS_SHOWN = 2;

export function traced(execution: Execution, event: AccessEvent, notable = true): TracedAccess {
  const { process, op, access } = event;
  return {
    kind: 'access',
    process,
    f: execution.nameOf(process, op),
    access: ACCESSES[access],
    location: execution.locationOf(event),
    operands: event.traced?.operands ?? [],
    value: event.traced?.result ?? '?',
    stack: sitesOf(event.traced?.stack),
    notable,
    ...(event.traced?.inBackground && { inBackground: true }),
  };
}

/** Where to stop: once those who are stuck have been seen to be. */
function shownLength({ events, ending }: Execution): number {
  const { length } = events;
  if (ending !== 'livelock' && ending !== 'blocking') return length;
  const rounds: number[] = [];
  const lastProgress = events.findLastIndex(({ kind }) => kind === 'call' || kind === 'return');
  for (let at = Math.max(0, lastProgress); at < length; at++) {
    const { kind, process } = events[at];
    if (kind !== 'switch') continue;
    rounds[process] = (rounds[process] ?? 0) + 1;
    if (rounds[process] > ROUNDS_SHOWN) return at;
  }
  return length;
}

/** Where to start: at the first call, unless the way in which the workers attached may be the cause. */
function shownStart({ events }: Execution, racing: readonly AccessEvent[]): number {
  const matters = events.some((event) => event.kind === 'switch' && event.op === ATTACH && event.process !== NOBODY);
  const firstCall = events.findIndex(({ kind }) => kind === 'call');
  return matters || racing.some(({ op }) => op === ATTACH) ? 0 : Math.max(0, firstCall);
}

/** Of a traced execution. */
export function traceOf(execution: Execution): Trace {
  const racing = racesIn(execution).slice(0, 1).flat();
  const length = shownLength(execution);
  const events = execution.events.slice(shownStart(execution, racing), length);
  const relevant = relevantAccesses(events, racing);
  let skipped = 0;
  const accessSteps = (event: AccessEvent, next: Event | undefined): TracedAccess[] => {
    if (!event.traced && next?.kind === 'access' && !next.traced) {
      skipped++;
      return [];
    }
    const step = {
      ...traced(execution, event, relevant.has(event) && !!event.traced),
      ...(skipped > 0 && { skipped }),
    };
    skipped = 0;
    return [step];
  };
  const stepsOf = (event: Event, at: number): TraceStep[] => {
    const { process } = event;
    if (event.kind === 'access') return accessSteps(event, events[at + 1]);
    if (event.kind === 'wake' && event.timeout?.onMemory === false) return [];
    if (event.kind === 'throw') return [{ kind: 'throw', process, message: event.thrown.message }];
    if (event.kind === 'wake') return [{ kind: 'wake', process, ...(event.by !== NOBODY && { by: event.by }) }];
    if (event.kind === 'branch' || process === NOBODY || (event.kind === 'switch' && event.to === process)) return [];
    if (event.kind !== 'switch') return [event];
    const to = event.to === NOBODY ? {} : { to: event.to };
    return [{ kind: 'switch', process, ...to, reason: event.reason, stack: sitesOf(event.stack) }];
  };
  const steps = events.flatMap(stepsOf);
  const processes = new Set([...activeProcesses(execution.schedule.scenario), ...steps.map(({ process }) => process)]);
  processes.delete(NOBODY);
  const truncated = length < execution.events.length || execution.truncated;
  const concurrency = execution.conditions && ({ concurrency: 'async' } as const);
  return { processes: [...processes].sort((a, b) => a - b), steps, truncated, ...concurrency };
}

/** The races of traced executions, once for each pair of source lines. */
export function racesOf(executions: readonly Execution[]): Race[] {
  const races = new Map<string, Race>();
  const lineOf = ({ traced: details, access }: AccessEvent): string =>
    `${details?.stack[0]?.replace(/:\d+\)?$/, '')} ${isWrite(access)}`;
  const hasStacks = (pair: RacingPair): boolean => pair.every((event) => event.traced);
  for (const execution of executions) {
    const pairs = racesIn(execution);
    for (const pair of pairs.some(hasStacks) ? pairs.filter(hasStacks) : pairs) {
      const key = pair.map(lineOf).sort().join();
      if (races.has(key)) continue;
      const [first, second] = pair.map((event) => traced(execution, event));
      races.set(key, { location: second.location, first, second });
    }
  }
  return [...races.values()];
}
