import { bufferOf, visitMemory } from '../workers/shared-memory.js';
import { IDLE, SLEEPS, SPINS, signsOf } from './protocol.js';

// A worker that gets nowhere may be stuck, or only slow. These signs tell the two apart where that can be done.

const IDLE_POLL_MILLISECONDS = 25;
/** One sign for so many reads costs a run next to nothing. */
const READS_PER_SPIN = 1 << 16;
/** About a million reads. */
const SPINS_WHEN_STUCK = 16;

export type Doing = 'waiting' | 'spinning';

type Read = (view: Int32Array, index: number, first?: unknown, second?: unknown) => unknown;

/** Gives one worker's signs. */
export class Signs {
  private readonly buffers = new WeakSet<object>();
  private readonly at: number;

  constructor(
    private readonly control: Int32Array,
    worker: number,
  ) {
    this.at = signsOf(worker);
  }

  /** Call it before the subject loads, since a library may keep what it finds. */
  watchAtomics(): void {
    const atomics = Atomics as unknown as Record<string, Read>;
    const { wait } = atomics;
    let reads = 0;
    for (const name of ['load', 'compareExchange', 'exchange']) {
      const read = atomics[name];
      atomics[name] = (view, index, first, second) => {
        if ((++reads & (READS_PER_SPIN - 1)) === 0 && this.buffers.has(view?.buffer)) this.give(SPINS);
        return read(view, index, first, second);
      };
    }
    atomics.wait = (view, index, value, timeout) => {
      // On memory of its own, a worker waits for a thread that we do not watch.
      if ((timeout ?? Infinity) !== Infinity || !this.buffers.has(view?.buffer))
        return wait(view, index, value, timeout);
      this.give(SLEEPS);
      try {
        return wait(view, index, value, timeout);
      } finally {
        this.give(SLEEPS);
      }
    };
  }

  /** Notes the memory that the workers share. */
  watchMemory(shared: unknown): void {
    visitMemory(shared, (memory) => {
      this.buffers.add(bufferOf(memory));
      return memory;
    });
  }

  /** Keeps the thread alive, so that its channel need not. Returns what stops it. */
  watchEventLoop(): () => void {
    const onIdle = (): void => {
      this.give(IDLE);
      setTimeout(() => {}, IDLE_POLL_MILLISECONDS);
    };
    process.on('beforeExit', onIdle);
    return () => void process.off('beforeExit', onIdle);
  }

  give(sign: number): void {
    this.control[this.at + sign]++;
  }
}

/** What a worker did between two copies of the control words, if it plainly could not go on by itself. */
export function doingBetween(before: Int32Array, after: Int32Array, worker: number): Doing | undefined {
  const at = signsOf(worker);
  const given = (sign: number): number => after[at + sign] - before[at + sign];
  if (given(SPINS) >= SPINS_WHEN_STUCK) return 'spinning';
  const isAsleep = after[at + SLEEPS] % 2 === 1 && given(SLEEPS) === 0;
  return isAsleep || given(IDLE) > 1 ? 'waiting' : undefined;
}
