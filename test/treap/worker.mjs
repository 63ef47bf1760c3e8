import { workerData } from 'node:worker_threads';
import { SharedTreap } from '../../dist/src/treap/index.js';

const { shared, process, job, count, window, signal } = workerData;
const set = new SharedTreap(shared, process);

/** Sleeps rather than spins, so that a single core is enough. */
function waitUntil(ready) {
  while (!ready()) Atomics.wait(signal, 0, 0, 0.05);
}

const jobs = {
  produce() {
    for (let key = 0; key < count; key++) {
      waitUntil(() => set.size() < window);
      if (!set.insert(key)) throw new Error(`${key} was already there`);
    }
  },
  consume() {
    for (let key = 0; key < count; key++) waitUntil(() => set.remove(key));
  },
  churn() {
    for (let i = 0; ; i++) {
      if (!set.insert(i % window)) set.remove(i % window);
      if (i === count) Atomics.store(signal, 0, 1);
    }
  },
  /** Stops for good inside an update, just before or after its compare-and-swap number `count`. */
  freeze() {
    const { compareExchange } = Atomics;
    let halfSteps = 0;
    const freezeIfDue = () => {
      if (halfSteps++ !== count) return;
      Atomics.store(signal, 0, 1);
      Atomics.wait(signal, 0, 1);
    };
    Atomics.compareExchange = (...args) => {
      freezeIfDue();
      const found = compareExchange(...args);
      freezeIfDue();
      return found;
    };
    for (let i = 0; ; i++) if (!set.insert(i % window)) set.remove(i % window);
  },
};

jobs[job]();
