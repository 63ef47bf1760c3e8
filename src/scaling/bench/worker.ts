import { parentPort, workerData } from 'node:worker_threads';
import { type Contestant, openContestant } from './contestants.js';
import { INSERT, type Script } from './workloads.js';

export interface Order {
  readonly script: Script;
  /** Counts the workers that are ready to start. */
  readonly arrived: Int32Array;
}

export interface Lap {
  /** Nanoseconds on a clock that all threads share. */
  readonly start: bigint;
  readonly end: bigint;
  readonly retries: number;
}

const { contestant, index } = workerData as { contestant: Contestant; index: number };
const { set, retries } = openContestant(contestant, index);

function waitForAll(arrived: Int32Array, workers: number): void {
  let count = Atomics.add(arrived, 0, 1) + 1;
  if (count === workers) Atomics.notify(arrived, 0);
  for (; count < workers; count = Atomics.load(arrived, 0)) Atomics.wait(arrived, 0, count);
}

function runUpdates({ keys, actions, changed }: Script, from: number, to: number): void {
  for (let i = from; i < to; i++)
    changed[i] = (actions[i] === INSERT ? set.insert(keys[i]) : set.remove(keys[i])) ? 1 : 0;
}

parentPort?.on('message', ({ script, arrived }: Order) => {
  const retriesBefore = retries();
  waitForAll(arrived, script.starts.length - 1);
  const start = process.hrtime.bigint();
  runUpdates(script, script.starts[index], script.starts[index + 1]);
  const lap: Lap = { start, end: process.hrtime.bigint(), retries: retries() - retriesBefore };
  parentPort?.postMessage(lap);
});
