import type { Budget } from '../../../checkers/budget.js';
import { MAX_OPERATIONS } from '../../../checkers/history/history-builder.js';
import { jsonText } from '../../../checkers/history/json-text.js';
import { isList, isSmall, NULL, smallValue, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { IntList } from '../../../checkers/tables/int-list.js';
import { LargeMap } from '../../../checkers/tables/large-map.js';
import { MISSING } from '../syntax/token-cache.js';
import { type EventValue, FAIL, INFO, INVOKE, type JepsenEvent, OK, plainName, TYPES } from './events.js';
import { Nemesis } from './nemesis.js';

/** An invocation with its completion. Times count the events before them, as Jepsen's `:index` does. */
export interface Call {
  process: ValueId;
  f: ValueId;
  key: ValueId;
  input: ValueId;
  callTime: number;
  callLine: number;
  /** Whether it completed with `:ok`. Only then do `output` and `returnTime` mean anything. */
  ok: boolean;
  output: ValueId;
  returnTime: number;
  returnLine: number;
}

/** A call is a row of this many integers. */
const ROW = 10;
const [PROCESS, F, KEY, INPUT, CALL_TIME, CALL_LINE, OUTCOME, OUTPUT, RETURN_TIME, RETURN_LINE] = Array(ROW).keys();
const FIRST_ROWS = 128;
const IDLE = -1;
/** Processes with ids below this are found in an array, which is quicker than a map. */
const NUMBERED_IDS = 512;

/** Pairs invocations with completions, for every one of Jepsen's formats. */
export class Calls {
  events = 0;
  readonly warnings: string[] = [];
  readonly nemesis = new Nemesis();
  private hasLostCompletion = false;
  private readonly rows: IntList;
  private readonly names = new Map<ValueId, string>();
  /** For each process, the row of the call that it is in. */
  private readonly numbered: ({ row: number } | undefined)[] = new Array(NUMBERED_IDS);
  private readonly others = new LargeMap<ValueId, { row: number }>();

  constructor(
    readonly values: Values,
    private readonly budget: Budget,
  ) {
    this.rows = new IntList(budget);
    this.rows.expect(FIRST_ROWS * ROW);
  }

  get length(): number {
    return this.rows.length / ROW;
  }

  nameOf(f: ValueId): string {
    let name = this.names.get(f);
    if (name === undefined) {
      name = plainName(this.values.get(f));
      this.names.set(f, name);
    }
    return name;
  }

  /** The calls that failed, each as one of unknown outcome. */
  failures(): Calls {
    const failures = new Calls(this.values, this.budget);
    const { items, length } = this.rows;
    for (let row = 0; row < length; row += ROW) {
      if (items[row + OUTCOME] !== FAIL) continue;
      for (let at = 0; at < ROW; at++) failures.rows.push(at === OUTCOME ? INFO : items[row + at]);
    }
    return failures;
  }

  add(event: JepsenEvent, value: EventValue): void {
    if (event.key !== MISSING) event.key = this.values.canonical(event.key);
    const { process } = event;
    const isNumbered = process > 0 && process < NUMBERED_IDS;
    const client = isNumbered ? this.numbered[process] : this.others.get(process);
    if (client === undefined && !this.isClient(event)) {
      const [lane, f] = [event.process, event.f].map((id) => plainName(this.show(id)));
      this.nemesis.add(event.process === NULL ? 'notes' : lane, f, value.excerpt(), this.events);
    } else if (event.type === INVOKE) {
      const row = this.invoke(event, value.id());
      if (client !== undefined) {
        if (client.row !== IDLE) this.warnOfLostCompletion(event, client.row);
        client.row = row;
      } else if (isNumbered) this.numbered[process] = { row };
      else this.others.add(process, { row });
    } else if (client === undefined || client.row === IDLE) {
      throw new InputError(`a completion without a call: ${this.describe(event)}, but has no call open`);
    } else {
      this.complete(client.row, event, value);
      client.row = IDLE;
    }
    this.events++;
  }

  /** Visits the calls in order, until `visit` returns false. The same object is filled for each. */
  every(visit: (call: Call) => boolean, which: 'all' | 'not failed' = 'not failed'): boolean {
    const { items, length } = this.rows;
    const call = {} as Call;
    for (let row = 0; row < length; row += ROW) {
      this.budget.tick();
      if (items[row + OUTCOME] === FAIL && which !== 'all') continue;
      call.process = items[row + PROCESS];
      call.f = items[row + F];
      call.key = items[row + KEY];
      call.input = items[row + INPUT];
      call.callTime = items[row + CALL_TIME];
      call.callLine = items[row + CALL_LINE];
      call.ok = items[row + OUTCOME] === OK;
      call.output = items[row + OUTPUT];
      call.returnTime = items[row + RETURN_TIME];
      call.returnLine = items[row + RETURN_LINE];
      if (!visit(call)) return false;
    }
    return true;
  }

  /** Jepsen numbers its clients. Other tools name them, so a named process is a client too once it invokes. */
  private isClient({ process, type }: JepsenEvent): boolean {
    if (isSmall(process) && smallValue(process) >= 0) return true;
    if (type === INFO || plainName(this.show(process)).startsWith('nemesis')) return false;
    if (process === NULL) throw new InputError('the event names no process');
    return true;
  }

  private invoke(event: JepsenEvent, input: ValueId): number {
    const { rows } = this;
    // Elle's histories often leave it out, since every operation is a transaction.
    const f = event.f === NULL && isList(input) ? this.values.string('txn') : event.f;
    if (!this.values.isString(f)) throw new InputError('the event has no "f" that names its operation');
    const row = rows.length;
    if (row === ROW * MAX_OPERATIONS) throw new InputError(`a history may hold at most ${MAX_OPERATIONS} operations`);
    rows.makeRoom(ROW);
    rows.length += ROW;
    const { items } = rows;
    items[row + PROCESS] = event.process;
    items[row + F] = f;
    items[row + KEY] = event.key;
    items[row + INPUT] = input;
    items[row + CALL_TIME] = this.events;
    items[row + CALL_LINE] = event.line;
    items[row + OUTCOME] = INFO;
    return row;
  }

  private complete(row: number, event: JepsenEvent, value: EventValue): void {
    const { items } = this.rows;
    if (event.f !== items[row + F] && event.f !== NULL) {
      throw new InputError(
        `${this.describe(event)}, but its call on line ${items[row + CALL_LINE]} is ${this.show(items[row + F])}`,
      );
    }
    if (event.key !== MISSING && event.key !== NULL) {
      const key = items[row + KEY];
      if (key !== event.key && key !== MISSING && key !== NULL) {
        throw new InputError(`${this.describe(event)}, but its call on line ${items[row + CALL_LINE]} has another key`);
      }
      items[row + KEY] = event.key;
    }
    items[row + OUTCOME] = event.type;
    items[row + RETURN_LINE] = event.line;
    if (event.type !== OK) return;
    const [input, output] = [items[row + INPUT], value.id()];
    const isEcho = output === input || this.values.canonical(output) === this.values.canonical(input);
    items[row + OUTPUT] = isEcho ? input : output;
    items[row + RETURN_TIME] = this.events;
  }

  private warnOfLostCompletion({ line, process }: JepsenEvent, row: number): void {
    if (this.hasLostCompletion) return;
    this.hasLostCompletion = true;
    this.warnings.push(
      `On line ${line}, process ${this.show(process)} invokes again while its call on line ` +
        `${this.rows.items[row + CALL_LINE]} is open. The outcome of such a call is taken as unknown.`,
    );
  }

  private describe({ process, type, f }: JepsenEvent): string {
    return `process ${this.show(process)} completes ${this.show(f)} with :${TYPES[type]}`;
  }

  private show(id: ValueId): string {
    const value = this.values.get(id);
    return (typeof value === 'string' ? value : jsonText(value)).slice(0, 80);
  }
}
