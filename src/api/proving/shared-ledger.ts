import { type Bound, largestOf } from '../../explore/verify/bound.js';
import type { Ledger } from '../../explore/verify/proof.js';

const NEXT_SCENARIO = 0;
const STOPPED = 1;
const SCHEDULES = 2;
// Then for each size: how many scenarios are covered, and one more than how many there are, once that is known.
const COVERED = 3;
const TOTAL = 4;

/** How far a proof has come, in words that all the threads which work on it share. */
export class SharedLedger implements Ledger {
  constructor(
    readonly sizes: readonly Bound[],
    readonly words = new BigInt64Array(new SharedArrayBuffer(8 * (COVERED + 2 * sizes.length))),
  ) {}

  get isStopped(): boolean {
    return this.read(STOPPED) !== 0;
  }

  get schedules(): number {
    return this.read(SCHEDULES);
  }

  /** How many are covered. */
  get scenarios(): number {
    return this.sizes.reduce((sum, _, size) => sum + this.read(COVERED + 2 * size), 0);
  }

  get isComplete(): boolean {
    return this.firstOpenSize === this.sizes.length;
  }

  /** The largest bound whose scenarios are all covered, and that adds some to those within it. */
  get bound(): Bound | undefined {
    const done = this.sizes.slice(0, this.firstOpenSize);
    return largestOf(done.filter((_, size) => this.read(COVERED + 2 * size) > 0));
  }

  private get firstOpenSize(): number {
    const open = this.sizes.findIndex((_, size) => this.read(TOTAL + 2 * size) !== this.read(COVERED + 2 * size) + 1);
    return open === -1 ? this.sizes.length : open;
  }

  takeScenario(): number {
    return Number(Atomics.add(this.words, NEXT_SCENARIO, 1n));
  }

  noteSchedule(): void {
    Atomics.add(this.words, SCHEDULES, 1n);
  }

  noteCovered(size: number): void {
    Atomics.add(this.words, COVERED + 2 * size, 1n);
  }

  noteTotal(size: number, scenarios: number): void {
    Atomics.store(this.words, TOTAL + 2 * size, BigInt(scenarios + 1));
  }

  stop(): void {
    Atomics.store(this.words, STOPPED, 1n);
  }

  private read(index: number): number {
    return Number(Atomics.load(this.words, index));
  }
}
