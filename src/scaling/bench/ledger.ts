import type { Script, Workload } from './workloads.js';

/**
 * What a set must hold, given which updates said that they changed it. Whatever their order was, a key's successful
 * inserts less its successful removals come to 1 if it is in the set, and to 0 if not.
 */
export class Ledger {
  private readonly balances: Int32Array;

  constructor(private readonly workload: Pick<Workload, 'reach' | 'alwaysChanges'>) {
    this.balances = new Int32Array(2 * workload.reach + 1);
  }

  /** Enters a script that has been run, and returns how many of its updates changed nothing. */
  enter({ keys, actions, changed }: Script): number {
    let unchanged = 0;
    for (let i = 0; i < keys.length; i++) {
      if (changed[i] === 1) this.balances[keys[i] + this.workload.reach] += actions[i];
      else if (this.workload.alwaysChanges) throw new Error(`an update of key ${keys[i]} wrongly changed nothing`);
      else unchanged++;
    }
    return unchanged;
  }

  /** Throws unless `keys` is exactly the expected contents, in ascending order. */
  verify(keys: readonly number[]): void {
    let next = 0;
    for (let index = 0; index < this.balances.length; index++) {
      const key = index - this.workload.reach;
      const count = keys[next] === key ? 1 : 0;
      if (count !== this.balances[index]) {
        throw new Error(`key ${key} is in the set ${count} times, but its updates add up to ${this.balances[index]}`);
      }
      next += count;
    }
    if (next < keys.length) throw new Error(`key ${keys[next]} is in the set, but should not be there`);
  }
}
