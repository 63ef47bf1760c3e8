import type { Budget } from '../budget.js';
import { IntList } from '../tables/int-list.js';
import { SequenceTable } from '../tables/sequence-table.js';

const BITS_PER_LEVEL = 2;
const FANOUT = 1 << BITS_PER_LEVEL;

/** An array of words, as the number of its root. 0 is the array of all zeros. */
export type WordArray = number;

/**
 * Persistent arrays of 32-bit words, as tries whose nodes are stored once: equal arrays have equal numbers, and a
 * change costs a path. Each word has a weight, 0 for 0, and each node knows the weight under it.
 */
export class WordArrays {
  /** By level, from the leaves up. */
  private readonly nodes: SequenceTable[] = [];
  private readonly weights: IntList[] = [];
  private readonly children = new Int32Array(FANOUT);
  /** Levels of branches above the leaves. */
  private readonly height: number;

  constructor(
    length: number,
    private readonly weigh: (word: number) => number,
    private readonly budget: Budget,
  ) {
    this.height = 0;
    while (FANOUT ** (this.height + 1) < length) this.height++;
    for (let level = 0; level <= this.height; level++) {
      this.nodes.push(new SequenceTable(budget));
      this.weights.push(new IntList(budget));
      this.store(level, 0);
    }
  }

  get(array: WordArray, index: number): number {
    let node = array;
    for (let level = this.height; level >= 0; level--) node = this.child(level, node, digit(index, level));
    return node;
  }

  set(array: WordArray, index: number, word: number): WordArray {
    const old = this.get(array, index);
    if (old === word) return array;
    this.budget.tick(4 * this.height);
    return this.replace(this.height, array, index, word, this.weigh(word) - this.weigh(old));
  }

  weight(array: WordArray): number {
    return this.weightAt(this.height, array);
  }

  /** The weight of the words before `index`, which must be within the array. */
  weightBefore(array: WordArray, index: number): number {
    let total = 0;
    for (let level = this.height, node = array; level >= 0; level--) {
      for (let child = 0; child < digit(index, level); child++) {
        total += this.weightAt(level - 1, this.child(level, node, child));
      }
      node = this.child(level, node, digit(index, level));
    }
    return total;
  }

  /** The index of the first word that is not 0, in an array that has one. */
  firstIndex(array: WordArray): number {
    let index = 0;
    for (let level = this.height, node = array; level >= 0; level--) {
      let child = 0;
      while (this.child(level, node, child) === 0) child++;
      index = index * FANOUT + child;
      node = this.child(level, node, child);
    }
    return index;
  }

  /** The index and value of each word that is not 0, in order. */
  *entries(array: WordArray): Generator<[number, number]> {
    for (const index of this.differences(array, 0, 0)) yield [index, this.get(array, index)];
  }

  /** The indices at which two arrays differ, in order, from `from` on. Parts that they share cost nothing. */
  *differences(a: WordArray, b: WordArray, from: number, level: number = this.height, prefix = 0): Generator<number> {
    for (let child = 0; child < FANOUT; child++) {
      const index = prefix * FANOUT + child;
      const [belowA, belowB] = [this.child(level, a, child), this.child(level, b, child)];
      if (belowA === belowB || (index + 1) * FANOUT ** level <= from) continue;
      if (level === 0) yield index;
      else yield* this.differences(belowA, belowB, from, level - 1, index);
    }
  }

  private replace(level: number, node: number, index: number, word: number, gain: number): number {
    const place = digit(index, level);
    const below = level === 0 ? word : this.replace(level - 1, this.child(level, node, place), index, word, gain);
    for (let child = 0; child < FANOUT; child++) this.children[child] = this.child(level, node, child);
    this.children[place] = below;
    return this.store(level, this.weightAt(level, node) + gain);
  }

  private store(level: number, weight: number): number {
    const weights = this.weights[level];
    weights.makeRoom(1);
    const node = this.nodes[level].intern(this.children);
    if (node === weights.length) weights.push(weight);
    return node;
  }

  private child(level: number, node: number, child: number): number {
    return this.nodes[level].at(node, child);
  }

  private weightAt(level: number, node: number): number {
    if (level < 0) return this.weigh(node);
    return this.weights[level].items[node];
  }
}

function digit(index: number, level: number): number {
  return (index >> (BITS_PER_LEVEL * level)) & (FANOUT - 1);
}
