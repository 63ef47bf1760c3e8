import { parentPort, workerData } from 'node:worker_threads';
import { type Contestant, openContestant } from './contestants.js';
import { measureHandOff, waitForAll } from './starting-line.js';
import { INSERT, type Script } from './workloads.js';

export interface Order {
  readonly script: Script;
  readonly line: Int32Array;
}

export interface Lap {
  /** Nanoseconds on a clock that all threads share. */
  readonly start: bigint;
  readonly end: bigint;
  readonly retries: number;
  readonly handOff: number | undefined;
}

const { contestant, index } = workerData as { contestant: Contestant; index: number };
const { set, retries } = openContestant(contestant, index);

function runUpdates({ keys, actions, changed }: Script, from: number, to: number): void {
  for (let i = from; i < to; i++)
    changed[i] = (actions[i] === INSERT ? set.insert(keys[i]) : set.remove(keys[i])) ? 1 : 0;
}

parentPort?.on('message', ({ script, line }: Order) => {
  const retriesBefore = retries();
  const workers = script.starts.length - 1;
  const handOff = measureHandOff(line, index, workers);
  waitForAll(line, workers);
  const start = process.hrtime.bigint();
  runUpdates(script, script.starts[index], script.starts[index + 1]);
  const lap: Lap = { start, end: process.hrtime.bigint(), retries: retries() - retriesBefore, handOff };
  parentPort?.postMessage(lap);
});
