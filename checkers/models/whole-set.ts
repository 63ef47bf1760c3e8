import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { booleanId, smallId, type ValueId } from '../history/values.js';
import type { State } from '../search/machine.js';
import { KeySets } from './key-sets.js';
import { CONTAINS, CONTAINS_AT, isAboutOneKey, RANGE, REMOVE, SIZE } from './set-operations.js';
import type { SetVersions } from './set-versions.js';

/** What each operation of a set's history does to the whole set, and sees of it. */
export class WholeSet {
  readonly sets: KeySets;
  readonly initial: State;
  /** The indices of the keys that an operation is about run from `start` up to `end`. */
  readonly start: Int32Array;
  readonly end: Int32Array;

  constructor(
    readonly history: History,
    readonly codes: Uint8Array,
    readonly versions: SetVersions,
    init: ValueId[],
    budget: Budget,
  ) {
    const sets = new KeySets(this.possibleKeys(init), versions.flagCount, history.values, budget);
    this.sets = sets;
    this.initial = init.reduce((set, key) => sets.with(set, sets.indexOf(key), true), 0);
    this.start = budget.ints(history.length);
    this.end = budget.ints(history.length).fill(sets.length);
    for (let op = 0; op < history.length; op++) {
      if (codes[op] === RANGE) {
        this.start[op] = sets.rankOf(history.arg(op, 0), false);
        this.end[op] = sets.rankOf(history.arg(op, 1), true);
      } else if (this.hasKey(op)) {
        this.start[op] = sets.indexOf(this.keyOf(op));
        this.end[op] = this.start[op] + 1;
      }
      budget.tick(4);
    }
  }

  /** Whether `op`, which has a result, would give it from `set`. */
  agrees(set: State, op: number): boolean {
    const result = this.history.columns.result[op];
    if (this.hasKey(op)) return result === booleanId(this.answer(set, op));
    if (this.codes[op] === SIZE) return result === smallId(this.sets.countBelow(set, this.sets.length));
    return this.sets.isListed(set, result, this.start[op], this.end[op]);
  }

  resultOf(set: State, op: number): unknown {
    if (this.hasKey(op)) return this.answer(set, op);
    if (this.codes[op] === SIZE) return this.sets.countBelow(set, this.sets.length);
    return this.sets.list(set, this.start[op], this.end[op]);
  }

  private answer(set: State, op: number): boolean {
    const code = this.codes[op];
    return this.sets.has(set, this.start[op]) === (code === REMOVE || code === CONTAINS || code === CONTAINS_AT);
  }

  private hasKey(op: number): boolean {
    return isAboutOneKey(this.codes[op]) || this.codes[op] === CONTAINS_AT;
  }

  private keyOf(op: number): ValueId {
    return this.history.arg(op, this.codes[op] === CONTAINS_AT ? 1 : 0);
  }

  private *possibleKeys(init: ValueId[]): Generator<ValueId> {
    yield* init;
    for (let op = 0; op < this.history.length; op++) if (this.hasKey(op)) yield this.keyOf(op);
  }
}
