import { Budget } from '../budget.js';
import { InputError } from '../input-error.js';
import { nearestName } from '../nearest-name.js';
import { enlarged, IntList } from '../tables/int-list.js';
import { indices } from '../tables/sort-by-key.js';
import { callOf, type Events, returnOf } from './events.js';
import { type Columns, faultAt, History } from './history.js';
import type { Header, Operation, Time } from './operation.js';
import { Times } from './times.js';
import { AS_WRITTEN, type ValueId, Values } from './values.js';

export const MAX_OPERATIONS = 100_000_000;
/** The fields of a line in a file that mean something. Any other is an annotation. */
export const RESERVED_FIELDS = ['process', 'f', 'args', 'result', 'call', 'return', 'object', 'linpoint'];
const FIRST_CAPACITY = 16;

/**
 * Fills a history's columns, one operation at a time and in any order. Either `add` whole operations, or, to make
 * no objects: `begin`, then `addArg` for each argument, then `complete` if the outcome is known.
 */
export class HistoryBuilder {
  length = 0;
  // The columns have one capacity, and start as zeros, which is `NULL`.
  private process: Int32Array = new Int32Array(FIRST_CAPACITY);
  private f: Int32Array = new Int32Array(FIRST_CAPACITY);
  private argStart: Int32Array = new Int32Array(FIRST_CAPACITY + 1);
  private result: Int32Array = new Int32Array(FIRST_CAPACITY);
  private line: Int32Array = new Int32Array(FIRST_CAPACITY);
  private object: Int32Array | undefined;
  private annotations: Int32Array | undefined;
  private readonly args: IntList;
  /** For each argument that was not written in its canonical form: its index in `args`, and its id as written. */
  private respelt: IntList | undefined;
  private readonly warnings: string[] = [];
  private readonly callTime: Times;
  private readonly returnTime: Times;
  private readonly completed: IntList;

  constructor(
    private readonly budget: Budget = new Budget(),
    readonly values: Values = new Values(budget),
  ) {
    this.args = new IntList(budget);
    this.completed = new IntList(budget);
    this.callTime = new Times(budget, FIRST_CAPACITY);
    this.returnTime = new Times(budget, FIRST_CAPACITY);
  }

  get hasObjects(): boolean {
    return this.object !== undefined;
  }

  /** Makes room for this many operations at once. */
  expect(count: number): void {
    const { budget, length } = this;
    const capacity = Math.min(MAX_OPERATIONS, count);
    if (capacity <= this.f.length) return;
    this.process = enlarged(this.process, capacity, budget);
    this.argStart = enlarged(this.argStart, capacity + 1, budget);
    this.result = enlarged(this.result, capacity, budget);
    this.line = enlarged(this.line, capacity, budget);
    this.object &&= enlarged(this.object, capacity, budget);
    this.annotations &&= enlarged(this.annotations, capacity, budget);
    this.f = enlarged(this.f, capacity, budget);
    this.callTime.makeRoom(capacity);
    this.returnTime.makeRoom(capacity);
    this.args.expect(Math.ceil(capacity * (length > 0 ? this.args.length / length : 1)));
    this.completed.expect(capacity);
  }

  /** Starts an operation of unknown outcome, and returns its index. `f` is the id of a string. */
  begin(process: ValueId, f: ValueId, call: Time, line: number): number {
    const op = this.length;
    if (op === this.f.length) this.grow();
    this.callTime.set(op, call);
    this.process[op] = process;
    this.f[op] = f;
    this.argStart[op] = this.args.length;
    this.line[op] = line;
    this.length = op + 1;
    this.budget.tick(4);
    return op;
  }

  /** Gives the newest operation one more argument, as it was written. */
  addArg(arg: ValueId): void {
    const canonical = this.values.canonical(arg);
    if (canonical !== arg) {
      this.respelt ??= new IntList(this.budget);
      this.respelt.push(this.args.length);
      this.respelt.push(arg);
    }
    this.args.push(canonical);
  }

  /** Gives an operation its outcome, once. */
  complete(op: number, result: ValueId, time: Time): void {
    this.returnTime.set(op, time);
    if (this.returnTime.isBefore(op, this.callTime, op)) {
      throw new InputError(`"return" (${time}) is before "call" (${this.callTime.get(op)})`);
    }
    this.result[op] = this.values.canonical(result);
    this.completed.push(op);
  }

  /** Says which of several independent objects an operation was called on. */
  setObject(op: number, object: ValueId): void {
    this.object ??= this.budget.ints(this.f.length);
    this.object[op] = this.values.canonical(object);
  }

  /** Keeps an object of fields that mean nothing to the checker. It must not be empty. */
  annotate(op: number, fields: ValueId): void {
    this.annotations ??= this.budget.ints(this.f.length);
    this.annotations[op] = fields;
  }

  /** Leaves a sentence for whoever reads the verdict. */
  warn(warning: string): void {
    this.warnings.push(warning);
  }

  add(operation: Operation): void {
    const index = this.length;
    try {
      this.addChecked(operation);
    } catch (error) {
      throw error instanceof InputError ? faultAt(error.message, index, operation?.line ?? 0) : error;
    }
  }

  /** Ranks the times. The builder must not be used afterwards. */
  finish(header: Header = {}): History {
    const { length } = this;
    this.argStart[length] = this.args.length;
    const columns: Columns = {
      process: this.process.subarray(0, length),
      f: this.f.subarray(0, length),
      argStart: this.argStart.subarray(0, length + 1),
      args: this.args.view(),
      writtenArgs: this.writtenArgs(),
      result: this.result.subarray(0, length),
      line: this.line.subarray(0, length),
      object: this.object?.subarray(0, length),
      annotations: this.annotations?.subarray(0, length),
      callTime: this.callTime,
      returnTime: this.returnTime,
    };
    const events = this.orderEvents();
    this.budget.reserve(8 * this.length);
    return new History(header, this.values, columns, events, this.warnings);
  }

  private writtenArgs(): Int32Array | undefined {
    if (!this.respelt) return undefined;
    const written = this.budget.ints(this.args.length);
    written.set(this.args.view());
    const { items, length } = this.respelt;
    for (let at = 0; at < length; at += 2) written[items[at]] = items[at + 1];
    return written;
  }

  /** Leaps to the size that the rest of a file promises: what is never touched costs nothing, and copying does. */
  private grow(): void {
    const { budget, length } = this;
    if (length >= MAX_OPERATIONS) throw new InputError(`a history may hold at most ${MAX_OPERATIONS} operations`);
    const { stage, done, total } = budget.progress;
    const promised = stage === 'reading' && done > 0 ? Math.ceil((1.25 * length * total) / done) : 0;
    this.expect(Math.max(2 * length, promised));
  }

  private addChecked(operation: Operation): void {
    if (typeof operation !== 'object' || operation === null) throw new InputError('an operation must be an object');
    const { values } = this;
    const args = operation.args ?? [];
    if (typeof operation.f !== 'string') throw new InputError('"f" must be the name of an operation');
    if (!Array.isArray(args)) throw new InputError('"args" must be a list');
    if (operation.call === undefined || operation.call === null) throw new InputError('"call" is missing');
    const process = values.intern(operation.process);
    const op = this.begin(process, values.string(operation.f), operation.call, operation.line ?? 0);
    for (const arg of args) this.addArg(values.intern(arg, AS_WRITTEN));
    if (operation.object !== undefined) this.setObject(op, values.intern(operation.object));
    if (operation.annotations) this.addAnnotations(op, operation.annotations);
    if (operation.return === undefined || operation.return === null) refuseMistypedReturn(operation);
    else this.complete(op, values.intern(operation.result), operation.return);
  }

  /** Annotations never change a verdict, so one that a file could not hold is left out. */
  private addAnnotations(op: number, annotations: object): void {
    const { values } = this;
    const entries: [ValueId, ValueId][] = [];
    for (const [name, value] of Object.entries(annotations)) {
      try {
        if (!RESERVED_FIELDS.includes(name.trim().toLowerCase()))
          entries.push([values.string(name), values.intern(value)]);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
    if (entries.length > 0) this.annotate(op, values.object(entries));
  }

  /** Intervals are closed, so a call goes before a return at the same time. */
  private orderEvents(): Events {
    const { callTime, returnTime, budget } = this;
    const calls = indices(this.length, budget);
    const returns = this.completed.view();
    callTime.sort(calls);
    returnTime.sort(returns);
    const events = budget.ints(calls.length + returns.length);
    let returned = 0;
    for (let called = 0; called < calls.length; called++) {
      const op = calls[called];
      for (; returned < returns.length && returnTime.isBefore(returns[returned], callTime, op); returned++) {
        events[called + returned] = returnOf(returns[returned]);
      }
      events[called + returned] = callOf(op);
      budget.tick(2);
    }
    for (; returned < returns.length; returned++) events[calls.length + returned] = returnOf(returns[returned]);
    return events;
  }
}

/** With every outcome unknown, any history would pass. */
function refuseMistypedReturn(operation: Operation): void {
  for (const [name, value] of Object.entries(operation)) {
    if (RESERVED_FIELDS.includes(name) || name === 'line' || (typeof value !== 'number' && typeof value !== 'bigint'))
      continue;
    if (nearestName(name, RESERVED_FIELDS) !== 'return') continue;
    throw new InputError(`"return" is missing. Is "${name}" a slip for it?`);
  }
}

export function historyOf(operations: Iterable<Operation>, budget: Budget = new Budget()): History {
  const builder = new HistoryBuilder(budget);
  for (const operation of operations) builder.add(operation);
  return builder.finish();
}
