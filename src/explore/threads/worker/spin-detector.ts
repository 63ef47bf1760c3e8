import { MAX_PATIENCE, type Schedule } from '../../schedule.js';

const SLOTS = 1 << 10;
const STEPS_PER_PATIENCE = 128;
const LONGEST_TURN = 4000;
const SHORTEST_TURN = 16;
/** A step to a word that is new in this turn is more likely work than spinning, so it counts for this much. */
const NEW_WORD = 1 / 64;
/** Endless spins would make a long patience too slow, so it holds only until there have been this many yields. */
export const LONG_TURNS = 2;

/**
 * Workers that back off for each other can stay in step for ever if every turn is the same. Real ones drift apart, so
 * after this many futile yields turns are made to vary, lest a sound lock be called a livelock.
 */
const LOCKSTEP = 16;

function jitter(count: number): number {
  const mixed = Math.imul(count, 0x9e37_79b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85eb_ca6b) >>> 16;
}

const isLongTurn = ({ patience }: Schedule, yields: number): boolean => patience > MAX_PATIENCE && yields < LONG_TURNS;

/** Whether a timed wait is to end before anyone else moves. */
export const breaksLockstep = (futileYields: number, stall: number): boolean =>
  futileYields >= LOCKSTEP && jitter(stall) % 4 === 0;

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
  private firstEpochOfTurn = 1;
  private lap = 1;
  private mostVisits = 0;
  private steps = 0;
  private idleSteps = 0;
  private newWords = 0;

  /** Whether it has changed nothing in this turn. */
  get isIdle(): boolean {
    return this.steps === this.idleSteps;
  }

  restart(): void {
    this.firstEpochOfTurn = ++this.epoch;
    this.newWords = 0;
    this.mostVisits = 0;
    this.steps = 0;
    this.idleSteps = 0;
  }

  observe(buffer: number, offset: number, changed: boolean): void {
    const location = offset + Math.imul(buffer, 0x1000_0001);
    const slot = Math.imul(location, 0x9e37_79b1) >>> 22;
    this.steps++;
    if (this.epochs[slot] < this.firstEpochOfTurn || this.locations[slot] !== (location | 0)) this.newWords++;
    if (changed) this.epoch++;
    else this.idleSteps++;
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

  /** Whether a worker that polls is to sleep and try again, and again, so that the others are held back for long. */
  pollsOn(schedule: Schedule, yields: number): boolean {
    return isLongTurn(schedule, yields) && ++this.steps < schedule.patience;
  }

  /** `futileYields`: how often workers have yielded since an operation last returned. */
  isSpinning(schedule: Schedule, futileYields: number, yields: number): boolean {
    if (isLongTurn(schedule, yields)) return this.steps >= schedule.patience;
    const patience = Math.min(schedule.patience, MAX_PATIENCE);
    // Where yielding does not help, longer turns get through a bounded spin with fewer hand-offs.
    if (this.mostVisits >= Math.max(patience, Math.min(MAX_PATIENCE, 1 << Math.min(11, futileYields >> 3))))
      return true;
    // A loop that writes as it spins is caught by the length of its turn alone.
    if (futileYields < LOCKSTEP || this.isIdle) {
      const discount = schedule.version === 1 ? 0 : this.newWords * (1 - NEW_WORD);
      return this.steps - discount >= Math.min(LONGEST_TURN, STEPS_PER_PATIENCE * patience);
    }
    return this.steps >= SHORTEST_TURN + (jitter(futileYields) & 255);
  }
}
