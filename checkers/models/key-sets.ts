import type { Budget } from '../budget.js';
import { isList, type ValueId, type Values } from '../history/values.js';
import type { State } from '../search/machine.js';
import { WordArrays } from '../search/word-arrays.js';
import { bisect } from '../tables/bisect.js';
import { type SortedIndex, sortedIndex } from './sorted-index.js';

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Sets of keys as states of a search: a bit for each key in ascending order, and then some flags. 0 is the empty set. */
export class KeySets {
  /** How many keys there can be. Flags are numbered from here. */
  readonly length: number;
  private readonly keys: SortedIndex;
  private readonly words: WordArrays;

  constructor(
    possibleKeys: Iterable<ValueId>,
    flagCount: number,
    private readonly values: Values,
    private readonly budget: Budget,
  ) {
    this.keys = sortedIndex(possibleKeys, values, budget);
    this.length = this.keys.sorted.length;
    this.words = new WordArrays(((this.length + flagCount) >> 5) + 1, bitCount, budget);
  }

  indexOf(key: ValueId): number {
    return this.keys.indexOf.get(key) ?? -1;
  }

  /** How many possible keys are below `key`, or up to and including it. */
  rankOf(key: ValueId, inclusive: boolean): number {
    return bisect(this.keys.sorted, (other) => this.values.compare(other, key) < Number(inclusive) / 2);
  }

  has(set: State, index: number): boolean {
    return (this.words.get(set, index >> 5) & (1 << index)) !== 0;
  }

  with(set: State, index: number, isIn: boolean): State {
    const word = this.words.get(set, index >> 5);
    return this.words.set(set, index >> 5, isIn ? word | (1 << index) : word & ~(1 << index));
  }

  countBelow(set: State, index: number): number {
    return this.words.weightBefore(set, index >> 5) + bitCount(this.words.get(set, index >> 5) & ~(-1 << index));
  }

  /** Whether `list` is the keys of `set` from index `start` up to `end`. Only numbers and strings have an order. */
  isListed(set: State, list: ValueId, start: number, end: number): boolean {
    const { values } = this;
    if (!isList(list)) return false;
    const listed = values.items(list);
    if (listed.length !== Math.max(0, this.countBelow(set, end) - this.countBelow(set, start))) return false;
    this.budget.tick(listed.length);
    let hasOthers = false;
    for (let at = 0, previous = -1; at < listed.length; at++) {
      const index = this.indexOf(listed[at]);
      if (index < start || index >= end || !this.has(set, index)) return false;
      if (!values.isNumber(listed[at]) && !values.isString(listed[at])) hasOthers = true;
      else if (index <= previous) return false;
      else previous = index;
    }
    return !hasOthers || new Set(listed).size === listed.length;
  }

  keyAt(index: number): ValueId {
    return this.keys.sorted[index];
  }

  /** The set of those of `keys` that are possible. */
  of(keys: Iterable<ValueId>): State {
    const words = new Map<number, number>();
    for (const key of keys) {
      const index = this.indexOf(key);
      if (index >= 0) words.set(index >> 5, (words.get(index >> 5) ?? 0) | (1 << index));
      this.budget.tick(4);
    }
    return [...words].reduce((set, [word, bits]) => this.words.set(set, word, bits), 0);
  }

  /** The indices from `start` up to `end` of the keys that are in only one of two sets. */
  *differences(a: State, b: State, start: number, end: number): Generator<number> {
    for (const word of this.words.differences(a, b, start >> 5)) {
      if (word << 5 >= end) return;
      const bits = this.words.get(a, word) ^ this.words.get(b, word);
      this.budget.tick(32);
      for (let index = Math.max(start, word << 5); index < Math.min(end, (word + 1) << 5); index++) {
        if (bits & (1 << index)) yield index;
      }
    }
  }

  list(set: State, start = 0, end: number = this.length): unknown[] {
    return Array.from(this.differences(set, 0, start, end), (index) => this.values.get(this.keyAt(index)));
  }
}
