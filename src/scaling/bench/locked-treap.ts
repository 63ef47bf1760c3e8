import { SequentialTreap } from './sequential-treap.js';

const UNLOCKED = 0;
const LOCKED = 1;
const CONTENDED = 2;

/** About as long as a few updates take. To sleep and be woken costs far more. */
const SPINS = 200;

export interface LockedMemory {
  readonly tree: SharedArrayBuffer;
  readonly lock: SharedArrayBuffer;
}

/** What one would otherwise write: the sequential treap behind a mutex that spins briefly and then sleeps. */
export class LockedTreap {
  private readonly tree: SequentialTreap;
  private readonly state: Int32Array;

  static allocate(capacity: number): LockedMemory {
    return { tree: SequentialTreap.allocate(capacity), lock: new SharedArrayBuffer(128) };
  }

  constructor({ tree, lock }: LockedMemory) {
    this.tree = new SequentialTreap(tree);
    this.state = new Int32Array(lock, 64, 1);
  }

  insert(key: number): boolean {
    this.lock();
    const changed = this.tree.insert(key);
    this.unlock();
    return changed;
  }

  remove(key: number): boolean {
    this.lock();
    const changed = this.tree.remove(key);
    this.unlock();
    return changed;
  }

  keys(): number[] {
    this.lock();
    const keys = this.tree.keys();
    this.unlock();
    return keys;
  }

  private lock(): void {
    const { state } = this;
    if (Atomics.compareExchange(state, 0, UNLOCKED, LOCKED) === UNLOCKED) return;
    for (let spins = 0; spins < SPINS; spins++) {
      if (Atomics.load(state, 0) !== UNLOCKED) continue;
      if (Atomics.compareExchange(state, 0, UNLOCKED, LOCKED) === UNLOCKED) return;
    }
    while (Atomics.exchange(state, 0, CONTENDED) !== UNLOCKED) Atomics.wait(state, 0, CONTENDED);
  }

  private unlock(): void {
    if (Atomics.exchange(this.state, 0, UNLOCKED) === CONTENDED) Atomics.notify(this.state, 0, 1);
  }
}
