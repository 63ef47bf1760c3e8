import type { SharedArena } from '../treap/arena.js';
import { type Change, Construction, type HeldVersion, type Query } from '../treap/construction.js';
import { createArena, treapSubject } from './treap-subject.js';

const UNLOCKED = 0;
const LOCKED = 1;

interface LockedArena extends SharedArena {
  readonly lock: SharedArrayBuffer;
}

class LockedConstruction extends Construction {
  private readonly lock: Int32Array;

  constructor(shared: LockedArena, process: number) {
    super(shared, process);
    this.lock = new Int32Array(shared.lock);
  }

  override read<Argument, Result>(query: Query<Argument, Result>, argument: Argument): Result {
    return this.exclusively(() => super.read(query, argument));
  }

  override update<Argument>(change: Change<Argument>, argument: Argument): boolean {
    return this.exclusively(() => super.update(change, argument));
  }

  override snapshot(): HeldVersion {
    return this.exclusively(() => super.snapshot());
  }

  private exclusively<Result>(action: () => Result): Result {
    while (Atomics.exchange(this.lock, 0, LOCKED) !== UNLOCKED) Atomics.wait(this.lock, 0, LOCKED);
    try {
      return action();
    } finally {
      Atomics.store(this.lock, 0, UNLOCKED);
      Atomics.notify(this.lock, 0, 1);
    }
  }
}

/** Linearizable, but blocking: a process that stalls with the lock stops all the others. */
export default treapSubject(
  (context) => ({ ...createArena(context), lock: new SharedArrayBuffer(4) }),
  (shared, process) => new LockedConstruction(shared, process),
);
