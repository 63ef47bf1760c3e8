import { PERMIT } from '../shared-state.js';

// Taken before the subject's versions replace them.
const { exchange, notify, store, wait } = Atomics;

export function unpark(state: Int32Array, worker: number): void {
  store(state, PERMIT + worker, 1);
  notify(state, PERMIT + worker);
}

export function park(state: Int32Array, me: number): void {
  while (exchange(state, PERMIT + me, 0) === 0) wait(state, PERMIT + me, 0);
}
