import { Budget } from '../budget.js';
import { InputError } from '../input-error.js';
import { IntList } from '../tables/int-list.js';
import { indices } from '../tables/sort-by-key.js';
import { callOf, type Events, returnOf } from './events.js';
import { type Columns, faultAt, History } from './history.js';
import type { Header, Operation, Time } from './operation.js';
import { Times } from './times.js';
import { NULL, type ValueId, Values } from './values.js';

export const MAX_OPERATIONS = 100_000_000;

/**
 * Fills a history's columns, one operation at a time and in any order. Either `add` whole operations, or, to make
 * no objects: `begin`, then `addArg` for each argument, then `complete` if the outcome is known.
 */
export class HistoryBuilder {
  private readonly process: IntList;
  private readonly f: IntList;
  private readonly argStart: IntList;
  private readonly args: IntList;
  private readonly result: IntList;
  private readonly line: IntList;
  private object: IntList | undefined;
  private annotations: IntList | undefined;
  private readonly warnings: string[] = [];
  private readonly callTime: Times;
  private readonly returnTime: Times;
  private readonly completed: IntList;

  constructor(
    private readonly budget: Budget = new Budget(),
    readonly values: Values = new Values(budget),
  ) {
    this.process = new IntList(budget);
    this.f = new IntList(budget);
    this.argStart = new IntList(budget);
    this.args = new IntList(budget);
    this.result = new IntList(budget);
    this.line = new IntList(budget);
    this.completed = new IntList(budget);
    this.callTime = new Times(budget);
    this.returnTime = new Times(budget);
  }

  get length(): number {
    return this.f.length;
  }

  /** Starts an operation of unknown outcome, and returns its index. `f` is the id of a string. */
  begin(process: ValueId, f: ValueId, call: Time, line: number): number {
    const op = this.length;
    if (op === MAX_OPERATIONS) throw new InputError(`a history may hold at most ${MAX_OPERATIONS} operations`);
    this.callTime.set(op, call);
    this.process.push(process);
    this.f.push(f);
    this.argStart.push(this.args.length);
    this.result.push(NULL);
    this.line.push(line);
    this.object?.push(NULL);
    this.annotations?.push(NULL);
    this.budget.tick(4);
    return op;
  }

  /** Gives the newest operation one more argument. */
  addArg(arg: ValueId): void {
    this.args.push(arg);
  }

  /** Gives an operation its outcome, once. */
  complete(op: number, result: ValueId, time: Time): void {
    this.returnTime.set(op, time);
    if (this.returnTime.isBefore(op, this.callTime, op)) {
      throw new InputError(`"return" (${time}) is before "call" (${this.callTime.get(op)})`);
    }
    this.result.items[op] = result;
    this.completed.push(op);
  }

  /** Says which of several independent objects an operation was called on. */
  setObject(op: number, object: ValueId): void {
    this.object ??= this.nullColumn();
    this.object.items[op] = object;
  }

  /** Keeps an object of fields that mean nothing to the checker. It must not be empty. */
  annotate(op: number, fields: ValueId): void {
    this.annotations ??= this.nullColumn();
    this.annotations.items[op] = fields;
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
    this.argStart.push(this.args.length);
    const columns: Columns = {
      process: this.process.view(),
      f: this.f.view(),
      argStart: this.argStart.view(),
      args: this.args.view(),
      result: this.result.view(),
      line: this.line.view(),
      object: this.object?.view(),
      annotations: this.annotations?.view(),
      callTime: this.callTime,
      returnTime: this.returnTime,
    };
    const events = this.orderEvents();
    this.budget.reserve(8 * this.length);
    return new History(header, this.values, columns, events, this.warnings);
  }

  private nullColumn(): IntList {
    const column = new IntList(this.budget);
    while (column.length < this.length) column.push(NULL);
    return column;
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
    for (const arg of args) this.addArg(values.intern(arg));
    if (operation.object !== undefined) this.setObject(op, values.intern(operation.object));
    if (operation.return === undefined || operation.return === null) return;
    this.complete(op, values.intern(operation.result), operation.return);
  }

  /** Intervals are closed, so a call goes before a return at the same time. */
  private orderEvents(): Events {
    const { callTime, returnTime, budget } = this;
    const calls = indices(this.length, budget);
    const returns = this.completed.view();
    callTime.sort(calls);
    returnTime.sort(returns);
    const events = budget.ints(calls.length + returns.length);
    for (let called = 0, returned = 0; called + returned < events.length; budget.tick()) {
      const returnIsNext =
        called === calls.length ||
        (returned < returns.length && returnTime.isBefore(returns[returned], callTime, calls[called]));
      events[called + returned] = returnIsNext ? returnOf(returns[returned++]) : callOf(calls[called++]);
    }
    return events;
  }
}

export function historyOf(operations: Iterable<Operation>, budget: Budget = new Budget()): History {
  const builder = new HistoryBuilder(budget);
  for (const operation of operations) builder.add(operation);
  return builder.finish();
}
