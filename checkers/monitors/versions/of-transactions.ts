import type { Budget } from '../../budget.js';
import { isList, NULL, type ValueId } from '../../history/values.js';
import type { Transactions } from '../../models/transactions.js';
import { AMBIGUOUS, IMPOSSIBLE, NONE, type Sighting, type Version, Versions } from './versions.js';
import { Writers } from './writers.js';

/** The steps of transactions, each with its key and the writes of that key in its own transaction. */
class Steps {
  readonly versions: Versions;
  readonly writers: Writers;
  readonly keys: Int32Array;
  /** For a write, the version that it is part of. */
  readonly written: Int32Array;
  /** The step that last wrote the same key before this one, and for a write, the next; or `NONE`. */
  readonly previous: Int32Array;
  readonly next: Int32Array;

  constructor(
    readonly txns: Transactions,
    budget: Budget,
  ) {
    const { history, firstStep, isWrite, key, keyIds } = txns;
    const versions = new Versions(history, budget);
    this.versions = versions;
    this.writers = new Writers(versions);
    [this.keys, this.written] = [budget.ints(key.length), budget.ints(key.length)];
    [this.previous, this.next] = [budget.ints(key.length), budget.ints(key.length).fill(NONE)];
    const lastWrite = budget.ints(keyIds.length).fill(NONE);
    this.forEach((op, step) => {
      const previous = lastWrite[key.items[step]] < firstStep[op] ? NONE : lastWrite[key.items[step]];
      this.keys[step] = versions.key(op, keyIds[key.items[step]]);
      this.previous[step] = previous;
      if (!isWrite.items[step]) return;
      this.written[step] = previous === NONE ? versions.addWrite(op, this.keys[step]) : this.written[previous];
      if (previous !== NONE) this.next[previous] = step;
      lastWrite[key.items[step]] = step;
    });
  }

  forEach(visit: (op: number, step: number) => void): void {
    const { history, firstStep } = this.txns;
    for (let op = 0; op < history.length; op++) {
      for (let step = firstStep[op]; step < firstStep[op + 1]; step++) visit(op, step);
    }
  }

  /** `saw` gives `NONE` for a read that only its own transaction explains. */
  withReads(saw: (op: number, step: number) => Sighting): Versions {
    const { versions } = this;
    const { history, isWrite, isMalformed } = this.txns;
    for (let op = 0; op < history.length; op++) if (isMalformed[op]) versions.reads.add(op, IMPOSSIBLE);
    this.forEach((op, step) => {
      const sighting = isWrite.items[step] || !history.hasOutcome(op) || isMalformed[op] ? NONE : saw(op, step);
      if (sighting !== NONE) versions.reads.add(op, sighting);
    });
    return versions;
  }
}

/** `first` has the first value of each key. Others see only a transaction's last write of a key. */
export function registerVersions(txns: Transactions, first: ValueId[], budget: Budget): Versions {
  const steps = new Steps(txns, budget);
  const { versions, writers, keys, previous } = steps;
  const [isWrite, value] = [txns.isWrite.items, txns.value.items];
  const hasFirst = new Uint8Array(versions.versionCount);
  steps.forEach((op, step) => {
    if (!hasFirst[keys[step]]) writers.add(keys[step], first[txns.key.items[step]], NONE, keys[step]);
    hasFirst[keys[step]] = 1;
    if (isWrite[step] && steps.next[step] === NONE) writers.add(keys[step], value[step], op, steps.written[step]);
  });
  return steps.withReads((op, step) => {
    if (previous[step] !== NONE) return value[step] === value[previous[step]] ? NONE : IMPOSSIBLE;
    const version: Version = writers.find(keys[step], value[step], op);
    return version < 0 ? version : versions.sighting(version);
  });
}

/** A list that is read is its key's first list, then whole runs of other transactions' appends, then its own. */
export function listVersions(txns: Transactions, first: ValueId[], budget: Budget): Versions {
  const steps = new Steps(txns, budget);
  const { versions, writers, keys, previous, next } = steps;
  const { values } = txns.history;
  const [isWrite, value] = [txns.isWrite.items, txns.value.items];
  const itemsOf = (list: ValueId): ArrayLike<ValueId> => (list === NULL ? [] : values.items(list));
  steps.forEach((op, step) => {
    if (isWrite[step]) writers.add(keys[step], value[step], op, step);
  });
  return steps.withReads((op, step) => {
    if (value[step] !== NULL && !isList(value[step])) return IMPOSSIBLE;
    const [items, firstItems] = [itemsOf(value[step]), itemsOf(first[txns.key.items[step]])];
    let [at, end] = [0, items.length];
    for (let own = previous[step]; own !== NONE; own = previous[own])
      if (items[--end] !== value[own]) return IMPOSSIBLE;
    for (; at < firstItems.length; at++) if (at >= end || items[at] !== firstItems[at]) return IMPOSSIBLE;
    let sighting = versions.sighting(keys[step]);
    while (at < end) {
      const start = writers.find(keys[step], items[at], op);
      if (start === AMBIGUOUS) return AMBIGUOUS;
      if (start === IMPOSSIBLE || previous[start] !== NONE) return IMPOSSIBLE;
      for (let own = start; own !== NONE; own = next[own])
        if (at >= end || items[at++] !== value[own]) return IMPOSSIBLE;
      sighting = versions.sighting(steps.written[start], sighting);
    }
    return sighting;
  });
}
