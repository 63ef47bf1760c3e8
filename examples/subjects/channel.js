const CAPACITY = 2;
const [LOCK, PUT, TAKEN] = [0, 1, 2];

/**
 * A bounded channel for any number of senders and receivers. `wake(count, wasStuck)` tells a waiter that a count has
 * moved. `wasStuck` is whether the channel was empty before a put, or full before a take.
 */
export function openChannel({ state, items }, wake) {
  const lock = () => {
    while (Atomics.exchange(state, LOCK, 1) !== 0) Atomics.wait(state, LOCK, 1);
  };
  const unlock = () => {
    Atomics.store(state, LOCK, 0);
    Atomics.notify(state, LOCK, 1);
  };
  const size = () => Atomics.load(state, PUT) - Atomics.load(state, TAKEN);
  /** Lets go of the lock until `count` moves. It is read first, so that a move in between is not slept through. */
  const waitFor = (count) => {
    const seen = Atomics.load(state, count);
    unlock();
    Atomics.wait(state, count, seen);
    lock();
  };
  return {
    put(item) {
      lock();
      while (size() === CAPACITY) waitFor(TAKEN);
      items[Atomics.add(state, PUT, 1) % CAPACITY] = item;
      wake(PUT, size() === 1);
      unlock();
    },
    take() {
      lock();
      while (size() === 0) waitFor(PUT);
      const item = items[Atomics.add(state, TAKEN, 1) % CAPACITY];
      wake(TAKEN, size() === CAPACITY - 1);
      unlock();
      return item;
    },
  };
}

export default {
  model: 'blocking-queue',
  capacity: CAPACITY,
  create: () => ({
    state: new Int32Array(new SharedArrayBuffer(12)),
    items: new Int32Array(new SharedArrayBuffer(4 * CAPACITY)),
  }),
  attach: (shared) => openChannel(shared, (count) => Atomics.notify(shared.state, count, 1)),
};
