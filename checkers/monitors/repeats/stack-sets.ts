import type { Budget } from '../../budget.js';
import type { ValueId } from '../../history/values.js';
import { IntList } from '../../tables/int-list.js';
import { SequenceTable } from '../../tables/sequence-table.js';

/** A set of stacks, as the number of its root. */
export type StackSet = number;

export const NO_STACKS: StackSet = -1;
/** The set that has only the empty stack. */
export const JUST_EMPTY: StackSet = 0;

/** The words of a node: whether it has the empty stack, and then pairs of a top value and what can lie under that. */
const [HAS_EMPTY, FIRST_PAIR] = [0, 1];

/** Sets of stacks, as tries from the top whose nodes are stored once. Stacks that differ in many places take few nodes. */
export class StackSets {
  private readonly nodes: SequenceTable;
  private readonly joined: SequenceTable;
  private readonly unions: IntList;

  constructor(private readonly budget: Budget) {
    [this.nodes, this.joined] = [new SequenceTable(budget), new SequenceTable(budget)];
    this.unions = new IntList(budget);
    this.nodes.intern([1]);
  }

  /** The measure of the work so far. */
  get size(): number {
    return this.nodes.size + this.joined.size;
  }

  hasEmpty(set: StackSet): boolean {
    return this.nodes.at(set, HAS_EMPTY) === 1;
  }

  tops(set: StackSet): ValueId[] {
    return Array.from(this.nodes.view(set)).filter((_, at) => at % 2 === FIRST_PAIR);
  }

  pushed(set: StackSet, value: ValueId): StackSet {
    return set === NO_STACKS ? set : this.nodes.intern([0, value, set]);
  }

  /** What is left of those that have `value` on top. */
  popped(set: StackSet, value: ValueId): StackSet {
    const { nodes } = this;
    for (let at = FIRST_PAIR; at < nodes.lengthOf(set); at += 2)
      if (nodes.at(set, at) === value) return nodes.at(set, at + 1);
    return NO_STACKS;
  }

  /** Two sets may differ far down, so this keeps a stack of its own. */
  union(a: StackSet, b: StackSet): StackSet {
    const pending: StackSet[] = [];
    const union = this.unionIfKnown(a, b, pending);
    if (pending.length === 0) return union;
    while (pending.length > 0) {
      const { length } = pending;
      const words = this.merge(pending[length - 2], pending[length - 1], pending);
      if (pending.length > length) continue;
      this.unions.items[this.joined.intern(pending, length - 2)] = this.nodes.intern(words);
      pending.length -= 2;
    }
    return this.unionIfKnown(a, b, pending);
  }

  /** Adds the pair to `pending` if it is not. */
  private unionIfKnown(a: StackSet, b: StackSet, pending: StackSet[]): StackSet {
    if (a === b || a === NO_STACKS || b === NO_STACKS) return Math.max(a, b);
    const pair = a < b ? [a, b] : [b, a];
    const index = this.joined.intern(pair);
    if (index === this.unions.length) this.unions.push(NO_STACKS);
    if (this.unions.items[index] === NO_STACKS) pending.push(pair[0], pair[1]);
    return this.unions.items[index];
  }

  /** The words of the union, which are right if nothing was added to `pending`. Values are in ascending order. */
  private merge(a: StackSet, b: StackSet, pending: StackSet[]): number[] {
    const { nodes } = this;
    const words = [nodes.at(a, HAS_EMPTY) | nodes.at(b, HAS_EMPTY)];
    for (let [inA, inB] = [FIRST_PAIR, FIRST_PAIR]; inA < nodes.lengthOf(a) || inB < nodes.lengthOf(b); ) {
      const ofA = inA < nodes.lengthOf(a) ? nodes.at(a, inA) : Infinity;
      const ofB = inB < nodes.lengthOf(b) ? nodes.at(b, inB) : Infinity;
      const underA = ofA <= ofB ? nodes.at(a, inA + 1) : NO_STACKS;
      const underB = ofB <= ofA ? nodes.at(b, inB + 1) : NO_STACKS;
      words.push(Math.min(ofA, ofB), this.unionIfKnown(underA, underB, pending));
      if (ofA <= ofB) inA += 2;
      if (ofB <= ofA) inB += 2;
    }
    this.budget.tick(8 * words.length);
    return words;
  }
}
