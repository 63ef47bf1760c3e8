import { FIRST_LINE, type Operation } from '../../checkers/history/operation.js';
import type { Methods } from '../subject/attachment.js';
import type { Thrown } from '../subject/thrown.js';
import type { WordReader } from '../workers/words.js';
import * as Log from './log-format.js';
import type { MemoryMap } from './memory-map.js';
import { type Job, TO_THE_END, type Turn } from './schedule.js';

export interface AccessEvent {
  kind: 'access';
  process: number;
  /** The index of the operation in its process's script. */
  op: number;
  access: number;
  element: number;
  changed: boolean;
  buffer: number;
  offset: number;
  traced: { operands: string[]; result: string; stack: string[] } | undefined;
}

export interface SwitchEvent {
  kind: 'switch';
  process: number;
  reason: Log.SwitchReason;
  to: number;
  op: number;
  step: number;
  stack: string[] | undefined;
}

export interface BranchEvent {
  kind: 'branch';
  process: number;
  preempts: boolean;
  candidates: number;
  chosen: number;
  op: number;
  step: number;
}

export type Event =
  | AccessEvent
  | SwitchEvent
  | BranchEvent
  | { kind: 'call' | 'return'; process: number; operation: Operation }
  | { kind: 'throw'; process: number; thrown: Thrown }
  | { kind: 'wake'; process: number; by: number };

/** What happened in one job. */
export class Execution {
  readonly events: Event[] = [];
  /** In order of call. */
  readonly operations: Operation[] = [];
  ending: Log.Ending = 'finished';
  /** For `uncontrolled`: what the subject did. */
  excuse = '';
  thrown: (Thrown & { process: number }) | undefined;
  /** False if the log breaks off, because a worker hung or died. */
  complete = false;
  points = 0;
  atomicPoints = 0;
  accesses = 0;
  /** Whether a worker that could have moved was held back for long, by the simulated clock. */
  hadLongDelay = false;

  // Only for a traced job.
  readonly methods: Methods[] = [];
  attachTouchesMemory = false;
  memory: MemoryMap | undefined;

  private readonly calls: number[];
  private readonly open: Operation[] = [];
  private time = 0;

  constructor(readonly job: Job) {
    this.calls = job.scenario.map(() => 0);
  }

  /** Reads this job's events, up to its end or to word `limit`. */
  read(reader: WordReader, limit: number): void {
    while (!this.complete && reader.at < limit) {
      const word = reader.word();
      this.readEvent(reader, Log.tagOf(word), Log.processOf(word), Log.detailOf(word));
    }
  }

  /** The schedule that was followed, whatever the plan was. */
  turns(): Turn[] {
    const turns: Turn[] = [];
    let moving = Log.NOBODY;
    for (const event of this.events) {
      if (event.kind !== 'switch') continue;
      if (event.process !== Log.NOBODY) turns.push(turnEndedBy(event));
      moving = event.to;
    }
    return moving === Log.NOBODY ? turns : [...turns, { process: moving, op: TO_THE_END, step: 0 }];
  }

  /** How often a worker that could have gone on was stopped. */
  preemptions(): number {
    return this.events.filter((event) => event.kind === 'switch' && /^(preempted|paused)$/.test(event.reason)).length;
  }

  /** Differs if the code has come to touch other words, or in another order. FNV-1a, a word at a time. */
  fingerprint(): string {
    let hash = 0x811c_9dc5;
    const accesses = this.events.filter((event) => event.kind === 'access').slice(0, Log.MAX_TRACED_ACCESSES);
    for (const { process, op, access, buffer, offset } of accesses) {
      for (const word of [process, op, access, buffer, offset]) hash = Math.imul(hash ^ word, 0x0100_0193);
    }
    return (hash >>> 0).toString(16).padStart(8, '0');
  }

  private readEvent(reader: WordReader, tag: number, process: number, detail: number): void {
    const { events, job } = this;
    if (tag === Log.ACCESS) {
      events.push(this.readAccess(reader, process, detail));
    } else if (tag === Log.CALL) {
      const { f, args } = job.scenario[process][this.calls[process]++];
      const operation = { process, f, args, call: ++this.time, line: this.operations.length + FIRST_LINE };
      this.open[process] = operation;
      this.operations.push(operation);
      events.push({ kind: 'call', process, operation });
    } else if (tag === Log.RETURN) {
      const operation = this.open[process];
      operation.result = reader.value();
      operation.return = ++this.time;
      events.push({ kind: 'return', process, operation });
    } else if (tag === Log.SWITCH) {
      const [to, op, step] = [reader.word(), reader.word(), reader.word()];
      const stack = job.traced ? (reader.value() as string[]) : undefined;
      events.push({ kind: 'switch', process, reason: Log.SWITCH_REASONS[detail], to, op, step, stack });
    } else if (tag === Log.BRANCH) {
      const [candidates, chosen, op, step] = [reader.word(), reader.word(), reader.word(), reader.word()];
      events.push({ kind: 'branch', process, preempts: detail === 1, candidates, chosen, op, step });
    } else if (tag === Log.WAKE) {
      events.push({ kind: 'wake', process, by: reader.word() });
    } else if (tag === Log.THROW) {
      this.thrown = { process, ...(reader.value() as Thrown) };
      events.push({ kind: 'throw', process, thrown: this.thrown });
    } else if (tag === Log.ATTACHED) {
      this.methods[process] = reader.value() as Methods;
      this.attachTouchesMemory ||= detail === 1;
    } else if (tag === Log.ENDING) {
      this.ending = Log.ENDINGS[detail];
      this.excuse = String(reader.value());
    } else {
      [this.points, this.atomicPoints, this.accesses] = [reader.word(), reader.word(), reader.word()];
      this.hadLongDelay = reader.word() === 1;
      this.complete = true;
    }
  }

  private readAccess(reader: WordReader, process: number, detail: number): AccessEvent {
    const isTraced = this.job.traced && this.accesses < Log.MAX_TRACED_ACCESSES;
    this.accesses++;
    return {
      kind: 'access',
      process,
      op: this.calls[process] - 1,
      access: Log.accessOf(detail),
      element: Log.elementOf(detail),
      changed: (detail & Log.CHANGED) !== 0,
      buffer: reader.word(),
      offset: reader.word(),
      traced: isTraced
        ? { operands: reader.value() as string[], result: reader.value() as string, stack: reader.value() as string[] }
        : undefined,
    };
  }
}

export function turnEndedBy({ process, op, step, reason }: SwitchEvent): Turn {
  return reason === 'paused' ? { process, op, step, pause: true } : { process, op, step };
}
