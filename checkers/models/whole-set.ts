import type { Budget } from '../budget.js';
import { isReturn, opOf } from '../history/events.js';
import type { History } from '../history/history.js';
import { booleanId, isList, smallId, TRUE, type ValueId } from '../history/values.js';
import type { State } from '../search/machine.js';
import { bisect } from '../tables/bisect.js';
import { KeySets } from './key-sets.js';
import { ADD, CONTAINS_AT, INSERT, isAboutOneKey, RANGE, SIZE, SNAPSHOT } from './set-operations.js';
import type { SetVersions } from './set-versions.js';

/** What each operation of a set's history does to the whole set, and sees of it. */
export class WholeSet {
  readonly sets: KeySets;
  readonly initial: State;
  /** The indices of the keys that an operation is about run from `start` up to `end`. */
  readonly start: Int32Array;
  readonly end: Int32Array;
  private readonly listedSets = new Map<ValueId, State>();
  private showing: Map<number, number[]> | undefined;

  constructor(
    readonly history: History,
    readonly codes: Uint8Array,
    readonly versions: SetVersions,
    init: ValueId[],
    budget: Budget,
  ) {
    const sets = new KeySets(this.possibleKeys(init), versions.flagCount, history.values, budget);
    this.sets = sets;
    this.initial = sets.of(init);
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

  /** Whether the result of `op` says of each key in its range if it is there. A size does not. */
  showsKeys(op: number): boolean {
    const code = this.codes[op];
    return this.history.hasOutcome(op) && code !== SIZE && code !== ADD && code < SNAPSHOT;
  }

  /** Whether an operation that shows keys found the one at `index` there. */
  found(op: number, index: number): boolean {
    const result = this.history.columns.result[op];
    return this.hasKey(op) ? (result === TRUE) === this.isTrueIfPresent(op) : this.sets.has(this.listedBy(op), index);
  }

  /** The indices of the keys on which `set` and an operation that shows keys disagree. */
  disagreements(set: State, op: number): Iterable<number> {
    const start = this.start[op];
    if (!this.hasKey(op)) return this.sets.differences(set, this.listedBy(op), start, this.end[op]);
    return this.sets.has(set, start) === this.found(op, start) ? [] : [start];
  }

  /** Whether the first operation on one key that returns after `rank` found it there, if there is one. */
  isFoundNext(index: number, rank: number): boolean | undefined {
    const { history } = this;
    this.showing ??= this.opsShowingEachKey();
    const ops = this.showing.get(index) ?? [];
    const next = ops[bisect(ops, (op) => history.return[op] < rank)];
    return next === undefined ? undefined : this.found(next, index);
  }

  resultOf(set: State, op: number): unknown {
    if (this.hasKey(op)) return this.answer(set, op);
    if (this.codes[op] === SIZE) return this.sets.countBelow(set, this.sets.length);
    return this.sets.list(set, this.start[op], this.end[op]);
  }

  private opsShowingEachKey(): Map<number, number[]> {
    const showing = new Map<number, number[]>();
    for (const event of this.history.events) {
      const op = opOf(event);
      if (!isReturn(event) || !isAboutOneKey(this.codes[op]) || !this.showsKeys(op)) continue;
      const ops = showing.get(this.start[op]) ?? [];
      showing.set(this.start[op], ops);
      ops.push(op);
    }
    return showing;
  }

  private answer(set: State, op: number): boolean {
    return this.sets.has(set, this.start[op]) === this.isTrueIfPresent(op);
  }

  private isTrueIfPresent(op: number): boolean {
    return this.codes[op] !== INSERT;
  }

  private listedBy(op: number): State {
    const list = this.history.columns.result[op];
    const set = this.listedSets.get(list) ?? this.sets.of(isList(list) ? this.history.values.items(list) : []);
    this.listedSets.set(list, set);
    return set;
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
