import { availableParallelism } from 'node:os';
import type { Pace } from './caller.js';
import { ARRIVED, CLOCK, FINISHED, HEARTBEAT, STOP } from './protocol.js';

const SPINS_AT_BARRIER = 1 << 22;
const OPS_PER_POLL = 256;
/** In all, for one worker. The others may be asleep on a lock that it holds. */
const MILLISECONDS_OF_WAITING = 400;
const BEATS = 64;

/**
 * Keeps a worker from using up its script while it runs alone. On a busy machine a short script fits in one time slice,
 * and the workers would otherwise run one after another.
 */
export class Pacer implements Pace {
  private waitingLeft = availableParallelism() > 1 ? MILLISECONDS_OF_WAITING : 0;
  private lastTime = 0;

  constructor(
    private readonly control: Int32Array,
    private readonly processes: number,
  ) {}

  /** Spins, since a worker that slept would wake after a short script had ended. */
  start(): void {
    const { control } = this;
    Atomics.add(control, ARRIVED, 1);
    for (let spins = 0; Atomics.load(control, ARRIVED) < this.processes; spins++) {
      if (spins > SPINS_AT_BARRIER) Atomics.wait(control, STOP, 0, 0.1);
    }
  }

  before(op: number): void {
    if (op % OPS_PER_POLL !== 0 || this.waitingLeft <= 0) return;
    const { control } = this;
    // Alone, a worker moves the clock by two for each operation.
    if (Atomics.load(control, CLOCK) - this.lastTime === 2 * OPS_PER_POLL) {
      const started = performance.now();
      while (performance.now() - started < this.waitingLeft && this.othersAreLeft() && !this.hasCompany());
      this.waitingLeft -= performance.now() - started;
    }
    this.lastTime = Atomics.load(control, CLOCK);
  }

  isLate(): boolean {
    return false;
  }

  excusesRejection(): boolean {
    return false;
  }

  finish(): void {
    Atomics.add(this.control, FINISHED, 1);
  }

  private othersAreLeft(): boolean {
    return Atomics.load(this.control, FINISHED) < this.processes - 1 && Atomics.load(this.control, STOP) === 0;
  }

  /** Whether another worker is on a core right now, working or looking for company too. */
  private hasCompany(): boolean {
    const { control } = this;
    const sum = (): number => (Atomics.load(control, CLOCK) + Atomics.load(control, HEARTBEAT)) | 0;
    let signs = 0;
    for (let beat = 0, last = sum(); beat < BEATS; beat++) {
      Atomics.add(control, HEARTBEAT, 1);
      const now = sum();
      if (now !== ((last + 1) | 0)) signs++;
      last = now;
    }
    // One sign may only mean that this worker has just had its core back.
    return signs > 1;
  }
}
