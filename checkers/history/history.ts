import { InputError } from '../input-error.js';
import { bisect } from '../tables/bisect.js';
import { callOf, type Events, isReturn, NEVER, opOf, returnOf } from './events.js';
import type { Header, Operation } from './operation.js';
import type { Times } from './times.js';
import type { ValueId, Values } from './values.js';

/** One entry for each operation, in the order in which they were added. */
export interface Columns {
  process: Int32Array;
  f: Int32Array;
  /** Operation n's arguments are `args[argStart[n]…argStart[n + 1])`. */
  argStart: Int32Array;
  args: Int32Array;
  /** The same with the keys of objects in the order in which they were written. Present only if that differs. */
  writtenArgs?: Int32Array | undefined;
  result: Int32Array;
  /** 0 where the history came from no file. */
  line: Int32Array;
  /** Present only in a history of several independent objects. */
  object: Int32Array | undefined;
  /** An object of each operation's unknown fields, or null. Present only if some operation has any. */
  annotations?: Int32Array | undefined;
  callTime: Times;
  returnTime: Times;
}

/** A history in typed-array columns, with values interned and times replaced by ranks. An operation is its index. */
export class History {
  readonly length: number;
  /** The rank of each operation's call: its index in `events`. */
  readonly call: Int32Array;
  /** The rank of each operation's return, or `NEVER`. */
  readonly return: Int32Array;

  constructor(
    readonly header: Header,
    readonly values: Values,
    readonly columns: Columns,
    readonly events: Events,
    readonly warnings: readonly string[] = [],
  ) {
    this.length = columns.f.length;
    this.call = new Int32Array(this.length);
    this.return = new Int32Array(this.length).fill(NEVER);
    for (let rank = 0; rank < events.length; rank++) {
      (isReturn(events[rank]) ? this.return : this.call)[opOf(events[rank])] = rank;
    }
  }

  hasOutcome(op: number): boolean {
    return this.return[op] !== NEVER;
  }

  rankOf(event: number): number {
    return isReturn(event) ? this.return[opOf(event)] : this.call[opOf(event)];
  }

  name(op: number): string {
    return this.values.get(this.columns.f[op]) as string;
  }

  argCount(op: number): number {
    return this.columns.argStart[op + 1] - this.columns.argStart[op];
  }

  arg(op: number, index: number): ValueId {
    return this.columns.args[this.columns.argStart[op] + index];
  }

  writtenArg(op: number, index: number): ValueId {
    return (this.columns.writtenArgs ?? this.columns.args)[this.columns.argStart[op] + index];
  }

  /** The history in which arguments differ if the order of their keys does, as they may to a user's model. */
  asWritten(): History {
    const { writtenArgs: args } = this.columns;
    return args ? new History(this.header, this.values, { ...this.columns, args }, this.events, this.warnings) : this;
  }

  argsOf(op: number): Int32Array {
    return this.columns.args.subarray(this.columns.argStart[op], this.columns.argStart[op + 1]);
  }

  /** The events of `ops`, up to and including the rank `horizon`. */
  eventsOf(ops: Iterable<number>, horizon: number): Events {
    const ranks: number[] = [];
    for (const op of ops) {
      for (const event of [callOf(op), returnOf(op)]) if (this.rankOf(event) <= horizon) ranks.push(this.rankOf(event));
    }
    return Int32Array.from(ranks)
      .sort()
      .map((rank) => this.events[rank]);
  }

  /** The start of `events`, up to and including the rank `horizon`. */
  prefix(events: Events, horizon: number): Events {
    const end = bisect(events, (event) => this.rankOf(event) <= horizon);
    return events.subarray(0, end);
  }

  /** The operation as users write it. */
  operation(op: number): Operation {
    const { values, columns } = this;
    const operation: Operation = {
      process: values.get(columns.process[op]) as number | string,
      f: this.name(op),
      args: Array.from(this.argsOf(op), (_, index) => values.get(this.writtenArg(op, index))),
      ...(this.hasOutcome(op) && { result: values.get(columns.result[op]) }),
      call: columns.callTime.get(op),
    };
    if (this.hasOutcome(op)) operation.return = columns.returnTime.get(op);
    if (columns.object) operation.object = values.get(columns.object[op]);
    if (columns.line[op] > 0) operation.line = columns.line[op];
    if (columns.annotations?.[op])
      operation.annotations = values.get(columns.annotations[op]) as Record<string, unknown>;
    return operation;
  }

  at(index: number): Operation | undefined {
    const op = Math.trunc(index) + (index <= -1 ? this.length : 0);
    return op >= 0 && op < this.length ? this.operation(op) : undefined;
  }

  *[Symbol.iterator](): Iterator<Operation> {
    for (let op = 0; op < this.length; op++) yield this.operation(op);
  }

  /** An error that says where the operation stands. */
  faultIn(op: number, message: string): InputError {
    return faultAt(message, op, this.columns.line[op]);
  }
}

export function faultAt(message: string, op: number, line: number): InputError {
  return line > 0 ? new InputError(message, line) : new InputError(`operation ${op}: ${message}`);
}
