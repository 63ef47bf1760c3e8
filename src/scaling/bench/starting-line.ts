import { availableParallelism } from 'node:os';

// The words of a starting line, in different cache lines.
const ARRIVED = 0;
const BALL = 32;

const MOST_RALLIES = 1000;
const MOST_NANOSECONDS = 2_000_000n;
const GAME_OVER = -1;

const cores = availableParallelism();

/** Where the workers of one trial meet. */
export function createStartingLine(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(8 * BALL));
}

export function waitForAll(line: Int32Array, workers: number): void {
  let count = Atomics.add(line, ARRIVED, 1) + 1;
  if (count === workers) Atomics.notify(line, ARRIVED);
  for (; count < workers; count = Atomics.load(line, ARRIVED)) {
    // A thread that is woken tends to start on its waker's core, so they sleep only if they must share cores anyway.
    if (workers > cores) Atomics.wait(line, ARRIVED, count);
  }
}

/**
 * Workers 0 and 1 bounce a word between them, and worker 0 returns the nanoseconds that one way took. That is what a
 * node costs when another core wrote it, and on a virtual machine it can change from one trial to the next.
 */
export function measureHandOff(line: Int32Array, worker: number, workers: number): number | undefined {
  if (workers < 2 || workers > cores || worker > 1) return undefined;
  if (worker === 1) {
    for (let ball = 0; ball !== GAME_OVER; ball = Atomics.load(line, BALL)) {
      if (ball % 2 === 1) Atomics.store(line, BALL, ball + 1);
    }
    return undefined;
  }
  const rally = (number: number): void => {
    Atomics.store(line, BALL, 2 * number + 1);
    while (Atomics.load(line, BALL) % 2 === 1);
  };
  // The first one waits for the other worker to arrive.
  rally(0);
  const start = process.hrtime.bigint();
  let rallies = 0;
  do rally(++rallies);
  while (rallies < MOST_RALLIES && (rallies % 32 !== 1 || process.hrtime.bigint() - start < MOST_NANOSECONDS));
  const elapsed = Number(process.hrtime.bigint() - start);
  Atomics.store(line, BALL, GAME_OVER);
  return elapsed / rallies / 2;
}
