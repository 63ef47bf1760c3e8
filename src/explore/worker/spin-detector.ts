const SLOTS = 1 << 10;
const STEPS_PER_PATIENCE = 128;
const LONGEST_TURN = 4000;

/**
 * Notices a worker that keeps coming back to the same words while nothing changes. It may be wrong either way: that
 * changes which schedules are tried, and never a verdict.
 */
export class SpinDetector {
  private readonly locations = new Int32Array(SLOTS);
  /** A slot is in use if it has the current epoch, which ends when memory changes. */
  private readonly epochs = new Float64Array(SLOTS);
  /** Visits count within a lap, which ends when the worker reaches a word that it had not seen. */
  private readonly laps = new Float64Array(SLOTS);
  private readonly visits = new Int32Array(SLOTS);
  private epoch = 1;
  private lap = 1;
  private mostVisits = 0;
  private steps = 0;

  restart(): void {
    this.epoch++;
    this.mostVisits = 0;
    this.steps = 0;
  }

  observe(buffer: number, offset: number, changed: boolean): void {
    const location = offset + Math.imul(buffer, 0x1000_0001);
    const slot = Math.imul(location, 0x9e37_79b1) >>> 22;
    this.steps++;
    if (changed) this.epoch++;
    if (this.epochs[slot] !== this.epoch || this.locations[slot] !== (location | 0)) {
      this.epochs[slot] = this.epoch;
      this.locations[slot] = location;
      this.lap++;
      this.mostVisits = 0;
    }
    this.visits[slot] = this.laps[slot] === this.lap ? this.visits[slot] + 1 : 1;
    this.laps[slot] = this.lap;
    this.mostVisits = Math.max(this.mostVisits, this.visits[slot]);
  }

  /** A loop that writes as it spins is caught by its length alone. */
  isSpinning(patience: number): boolean {
    return this.mostVisits >= patience || this.steps >= Math.min(LONGEST_TURN, STEPS_PER_PATIENCE * patience);
  }
}
