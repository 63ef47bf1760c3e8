import { usersFrames } from '../../../host/stack-frames.js';
import { WordWriter } from '../../../workers/words.js';
import type { AccessKind } from '../../access.js';
import * as Log from '../log-format.js';
import { type Cause, currentCause } from './causes.js';

const MAX_LOGGED_ACCESSES = 2000;

function full(): never {
  throw new RangeError('the results of one schedule are too large to record');
}

/** One use of a remote, a file, a timer or the thread pool, as a trace will show it. */
export class Activity {
  cause: Cause | undefined = currentCause();
  readonly id = ++log.activities;
  readonly stack: string[] = [];
  /** Arguments may change later, so they are put into words at once. */
  readonly text: string = '';

  /** `region` tells one remote from another, and `location` the places in it. */
  constructor(
    readonly region: number,
    readonly location: string,
    describe: () => string,
    readonly changes = false,
    /** Of the method or the file call. */
    readonly name = '',
  ) {
    if (!log.isTraced) return;
    this.text = describe();
    const own = usersFrames(new Error().stack ?? '');
    // The later calls that Node makes for a `writeFile` have none of the user's code on their stack.
    this.stack = own.length > 0 ? own : log.lastStack;
  }

  causedBy(cause: Cause | undefined): this {
    this.cause = cause;
    return this;
  }
}

/** Writes the events of the schedules of a batch. */
class LogWriter {
  isTraced = false;
  activities = 0;
  lastStack: string[] = [];
  /** The process that is moving. What `create` set going is shown as its doing. */
  mover = 0;
  private showsAccesses = false;
  private accesses = 0;
  private words = new WordWriter(new Int32Array(0), full);
  private state: Int32Array = new Int32Array(Log.STATE_WORDS);

  open({ log: words, state }: Log.Batch): void {
    this.words = new WordWriter(words, full);
    this.state = state;
  }

  get length(): number {
    return this.state[Log.LOG_LENGTH];
  }

  /** Drops what was written after `length`, and starts a schedule there. */
  restart(length: number, isTraced: boolean): void {
    this.state[Log.LOG_LENGTH] = length;
    this.isTraced = isTraced;
    this.activities = this.accesses = 0;
    this.lastStack = [];
    this.mover = 0;
  }

  /** Only while the operations run: what `create` and `close` do is no part of a trace. */
  showAccesses(shows: boolean): void {
    this.showsAccesses = shows && this.isTraced;
  }

  heartbeat(): void {
    this.state[Log.HEARTBEAT]++;
  }

  /** An event that cannot be written whole leaves nothing behind. */
  event(tag: number, process: number, ...values: unknown[]): void {
    const { words } = this;
    words.length = this.length;
    words.word(tag);
    words.word(process);
    for (const value of values) words.value(value);
    this.state[Log.LOG_LENGTH] = words.length;
  }

  access(kind: AccessKind, activity: Activity, outcome?: () => string): void {
    if (!this.showsAccesses || this.accesses++ > MAX_LOGGED_ACCESSES) return;
    const { cause, id, region, location, name, text, stack, changes } = activity;
    this.lastStack = stack;
    const result = outcome?.() ?? '';
    const access: Log.LoggedAccess = { kind, id, op: cause?.op, region, location, name, text, result, changes, stack };
    this.event(Log.ACCESS, cause?.process ?? this.mover, access);
  }
}

export const log = new LogWriter();
