import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { SequenceTable } from '../tables/sequence-table.js';

const MOST_SAMPLES = 8;

/** A history's distinct calls. Operations with the same name, arguments and outcome are one call to a model. */
export class Calls {
  readonly of: Int32Array;
  /** An operation for each call. */
  readonly firstOps: number[] = [];
  /** A few operations to try a model on: one of each name, and then the first others. */
  readonly samples: number[];

  constructor(history: History, budget: Budget) {
    const { f, result } = history.columns;
    const signatures = new SequenceTable(budget);
    const firstOfName = new Map<number, number>();
    this.of = budget.ints(history.length);
    for (let op = 0; op < history.length; op++) {
      const words = [f[op], result[op], Number(history.hasOutcome(op))];
      for (let index = 0; index < history.argCount(op); index++) words.push(history.arg(op, index));
      this.of[op] = signatures.intern(words);
      if (this.of[op] === this.firstOps.length) this.firstOps.push(op);
      if (!firstOfName.has(f[op])) firstOfName.set(f[op], op);
      budget.tick(8);
    }
    const ops = new Set([...firstOfName.values(), ...this.firstOps.slice(0, MOST_SAMPLES)]);
    this.samples = [...ops].slice(0, Math.max(MOST_SAMPLES, firstOfName.size));
  }
}
