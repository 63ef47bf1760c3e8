import { BATON } from '../board.js';

// Taken before the subject's versions replace them.
const { exchange, notify, store, wait } = Atomics;

export function passBaton(board: Int32Array, to: number): void {
  store(board, BATON + to, 1);
  notify(board, BATON + to);
}

export function awaitBaton(board: Int32Array, me: number): void {
  while (exchange(board, BATON + me, 0) === 0) wait(board, BATON + me, 0);
}
