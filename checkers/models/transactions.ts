import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { isList, type ValueId } from '../history/values.js';
import { IntList } from '../tables/int-list.js';
import { LargeMap } from '../tables/large-map.js';
import { quote } from './validate.js';

const [ACTION, KEY, VALUE] = [0, 1, 2];

/** The steps of each `txn` in columns, with their keys numbered. Refuses a step of the wrong form. */
export class Transactions {
  /** Operation n has the steps from `firstStep[n]` up to `firstStep[n + 1]`. */
  readonly firstStep: Int32Array;
  readonly isWrite: IntList;
  readonly key: IntList;
  /** What was written, or what the result says was read. */
  readonly value: IntList;
  /** 1 for an operation whose result is not its own steps, filled in. */
  readonly isMalformed: Int32Array;
  readonly keyIds: ValueId[] = [];
  private readonly keyNumbers = new LargeMap<ValueId, number>();
  /** A forest that joins the keys that share an operation. */
  private readonly parents: number[] = [];

  constructor(
    readonly history: History,
    /** The action of a step that is no read. */
    readonly verb: 'write' | 'append',
    budget: Budget,
  ) {
    this.firstStep = budget.ints(history.length + 1);
    this.isMalformed = budget.ints(history.length);
    [this.isWrite, this.key, this.value] = [new IntList(budget), new IntList(budget), new IntList(budget)];
    for (let op = 0; op < history.length; op++) {
      this.add(op);
      this.firstStep[op + 1] = this.key.length;
      budget.tick(16 * (1 + this.firstStep[op + 1] - this.firstStep[op]));
    }
  }

  keysOf(op: number): Int32Array {
    return this.key.items.subarray(this.firstStep[op], this.firstStep[op + 1]);
  }

  stepsOf(op: number): number[] {
    return Array.from(this.keysOf(op), (_, index) => this.firstStep[op] + index);
  }

  /** The same for operations that are linked by shared keys. */
  groupOf(op: number): number {
    return this.firstStep[op] === this.firstStep[op + 1] ? -1 : this.root(this.key.items[this.firstStep[op]]);
  }

  private add(op: number): void {
    const { history } = this;
    const { values } = history;
    const [read, write] = [values.string('read'), values.string(this.verb)];
    const partsOf = (id: ValueId | undefined): ValueId[] =>
      id !== undefined && isList(id) ? [...values.items(id)] : [];
    const refuse = (id: ValueId): never => {
      const form = `a list of steps, each ["read", key, null] or ["${this.verb}", key, value]`;
      throw history.faultIn(op, `"txn" takes ${form}, not ${quote(values.get(id))}`);
    };
    if (!isList(history.arg(op, 0))) refuse(history.arg(op, 0));
    const steps = partsOf(history.arg(op, 0));
    const results = partsOf(history.columns.result[op]);
    let isEchoed = isList(history.columns.result[op]) && results.length === steps.length;
    steps.forEach((id, index) => {
      const [step, result] = [partsOf(id), partsOf(results[index])];
      const isWrite = step[ACTION] === write && step.length === 3;
      if (!isWrite && !(step[ACTION] === read && (step.length === 2 || step.length === 3))) refuse(id);
      isEchoed &&= isWrite
        ? results[index] === id
        : result.length === 3 && result[ACTION] === read && result[KEY] === step[KEY];
      this.isWrite.push(Number(isWrite));
      this.key.push(this.numberOf(step[KEY]));
      this.value.push(isWrite ? step[VALUE] : result[VALUE]);
      this.parents[this.root(this.numberOf(step[KEY]))] = this.root(this.key.items[this.firstStep[op]]);
    });
    this.isMalformed[op] = Number(history.hasOutcome(op) && !isEchoed);
  }

  private numberOf(key: ValueId): number {
    let number = this.keyNumbers.get(key);
    if (number === undefined) {
      number = this.keyIds.push(key) - 1;
      this.keyNumbers.add(key, number);
      this.parents.push(number);
    }
    return number;
  }

  private root(key: number): number {
    const { parents } = this;
    let at = key;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  }
}
