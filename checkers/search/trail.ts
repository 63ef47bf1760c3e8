import type { Budget } from '../budget.js';
import { IntList } from '../tables/int-list.js';
import { type Machine, OVERWRITE } from './machine.js';

/** The order that led to the current configuration, and a copy of the best so far. */
export class Trail {
  /** An operation that took effect, or the complement of one that was skipped. */
  private readonly current: IntList;
  private readonly best: IntList;
  /** The two agree up to here, so keeping the best copies only what changed. */
  private shared = 0;

  constructor(private readonly budget: Budget) {
    this.current = new IntList(budget);
    this.best = new IntList(budget);
  }

  get length(): number {
    return this.current.length;
  }

  clear(): void {
    this.current.length = this.best.length = this.shared = 0;
  }

  add(op: number): void {
    this.current.push(op);
  }

  addSkipped(op: number): void {
    this.current.push(~op);
  }

  backTo(length: number): void {
    this.current.length = length;
    if (length < this.shared) this.shared = length;
  }

  keepAsBest(): void {
    const { current, best } = this;
    for (best.length = this.shared; best.length < current.length; ) best.push(current.items[best.length]);
    this.shared = current.length;
  }

  /** The best order. A skipped overwrite goes just before the last overwrite that took effect while it was open. */
  bestOrder(machine: Machine): Int32Array {
    const entries = this.best.items;
    const order = this.budget.ints(this.best.length);
    const waiting: number[] = [];
    for (let from = order.length - 1, to = from; from >= 0; from--) {
      if (entries[from] < 0) {
        waiting.push(~entries[from]);
        continue;
      }
      order[to--] = entries[from];
      if (waiting.length === 0 || machine.roleOf(entries[from]) !== OVERWRITE) continue;
      for (const op of waiting) order[to--] = op;
      waiting.length = 0;
    }
    return order;
  }
}
