import type { Methods } from '../subject/attachment.js';
import type { Execution } from './execution.js';
import type { Conditions, Schedule } from './schedule.js';

export interface EngineOptions extends Partial<Conditions> {
  hangTimeout: number;
  signal?: AbortSignal;
}

/** Gives the next schedule, or nothing if there is none for now. */
export type ScheduleSource = () => Schedule | undefined;
/** Returns true to stop. */
export type Visitor = (execution: Execution) => boolean;

/** What an engine learns of a subject before any schedule runs. */
export interface Setup {
  /** For each process. */
  methods: Methods[];
  /** What may explain a violation. */
  hints: string[];
}

/** Makes a subject follow schedules, each on a fresh instance. The same schedule always gives the same execution. */
export interface Engine {
  /** Steps without a return, after which an execution ends as stuck. The search raises it for a slow subject. */
  stallLimit: number;
  /** What to tell the user if no execution has any access, so that all schedules are alike. */
  readonly noAccessMessage: string;
  open(): Promise<Setup>;
  run(schedule: Schedule, stallLimit?: number): Promise<Execution>;
  /**
   * Runs schedules until there are no more, `visit` stops it, or the deadline passes. It may take some ahead, and
   * returns those that it did not visit. Short of the deadline, what it takes and visits never depends on timing.
   */
  runAll(source: ScheduleSource, visit: Visitor, deadline: number): Promise<Schedule[]>;
  /** Waits for the subject's calls of `close` so far, and says what they threw. */
  closeWarnings?(): Promise<string[]>;
  /** From now on, it loads the subject anew for each schedule. Returns false if it did so already. */
  isolate?(): boolean;
  /** Lets go of all that it holds. If it is then asked to run more, it loads the subject anew. */
  close(): Promise<void>;
}
