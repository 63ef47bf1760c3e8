import { LONGEST_TIMER } from '../../checkers/budget.js';
import type { ScheduleSource, Visitor } from './engine.js';
import type { Execution } from './execution.js';
import type { Schedule } from './schedule.js';

const LARGEST_BATCH = 64;

/** `last` is the execution at which the visitor stopped, if it did. */
export interface Received<Result = Execution> {
  last?: Result;
  unvisited: Schedule[];
}

/** An engine that sends its workers schedules in batches. */
export interface Batching {
  /** Sent and not yet received, oldest first. */
  readonly inFlight: readonly { schedules: Schedule[] }[];
  /** Starts the workers, if need be. */
  prepare(): Promise<void>;
  /** How many schedules the next batch may have. */
  room(): number;
  send(schedules: Schedule[]): void;
  receive(visit: Visitor): Promise<Received>;
  /** Tells the workers to start no more of the schedules that are in flight. */
  cancel(): void;
}

function take(source: ScheduleSource, count: number): Schedule[] {
  const schedules: Schedule[] = [];
  while (schedules.length < count) {
    const schedule = source();
    if (!schedule) break;
    schedules.push(schedule);
  }
  return schedules;
}

/** `Engine.runAll`. The workers run one batch while this thread reads the one before. */
export async function runInBatches(
  engine: Batching,
  source: ScheduleSource,
  visit: Visitor,
  deadline: number,
): Promise<Schedule[]> {
  const { inFlight } = engine;
  const backlog: Schedule[] = [];
  const next = (): Schedule | undefined => backlog.shift() ?? source();
  const timer = setTimeout(engine.cancel, Math.max(0, Math.min(deadline - performance.now(), LONGEST_TIMER)));
  try {
    for (let size = 2, stopped = false; !stopped && performance.now() < deadline; ) {
      await engine.prepare();
      while (inFlight.length < 2) {
        const schedules = take(next, Math.min(size, engine.room()));
        if (schedules.length === 0) break;
        engine.send(schedules);
        size = Math.min(2 * size, LARGEST_BATCH);
      }
      if (inFlight.length === 0) break;
      const { last, unvisited } = await engine.receive(visit);
      stopped = last !== undefined;
      backlog.unshift(...unvisited);
    }
    engine.cancel();
    backlog.push(...inFlight.flatMap(({ schedules }) => schedules));
    while (inFlight.length > 0) await engine.receive(() => true);
    return backlog;
  } finally {
    clearTimeout(timer);
  }
}
