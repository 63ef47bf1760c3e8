import { ACCESSES } from '../access.js';
import type { AccessEvent } from '../execution.js';
import { FULL_ROUNDS } from './limits.js';

// A loop that waits for another process can go round any number of times, so its schedules never end. A loop is told
// by its accesses alone: the process makes none that it has not made before in this operation, and reads nothing new.

const placeOf = ({ region, offset }: AccessEvent): number => region * 2 ** 40 + offset;
const keyOf = (event: AccessEvent): number => placeOf(event) * ACCESSES.length + event.access;

/** How often each place has changed in one execution. */
export class Versions {
  private readonly changes = new Map<number, number>();

  note(event: AccessEvent): void {
    if (event.changed) this.changes.set(placeOf(event), this.of(event) + 1);
  }

  of(event: AccessEvent): number {
    return this.changes.get(placeOf(event)) ?? 0;
  }
}

interface Seen {
  version: number;
  lap: number;
  visits: number;
}

/** Counts the rounds of one operation's loop. All that it knows is the same in every order of steps that commute. */
export class LoopCounter {
  /** The most times that one access has been made in this lap. A lap ends when the process meets something new. */
  rounds = 0;
  /** Stands for the accesses of the operation so far, without their repeats. */
  signature = 0;
  private lap = 0;
  private hasWritten = false;
  private nextCheck = FULL_ROUNDS;
  private readonly seen = new Map<number, Seen>();

  constructor(private readonly versions: Versions) {}

  /** Loops that write can be news to each other for ever, so for them only a new access counts. */
  isNews(event: AccessEvent): boolean {
    const seen = this.seen.get(keyOf(event));
    return !seen || (!this.hasWritten && seen.version !== this.versions.of(event));
  }

  observe(event: AccessEvent): void {
    if (this.isNews(event)) {
      this.lap++;
      this.rounds = 0;
      this.hasWritten = false;
      this.nextCheck = FULL_ROUNDS;
    } else this.hasWritten ||= event.changed;
    this.versions.note(event);
    const key = keyOf(event);
    let seen = this.seen.get(key);
    if (!seen) {
      seen = { version: 0, lap: 0, visits: 0 };
      this.seen.set(key, seen);
      this.signature = mixed(this.signature, event);
    }
    seen.version = this.versions.of(event);
    seen.visits = seen.lap === this.lap ? seen.visits + 1 : 1;
    seen.lap = this.lap;
    this.rounds = Math.max(this.rounds, seen.visits);
  }

  /** Call it once before each step. Says whether to look at where the loop leads: at longer and longer intervals. */
  isDueForCheck(): boolean {
    if (this.rounds < this.nextCheck) return false;
    this.nextCheck = 2 * this.rounds;
    return true;
  }
}

/** The accesses that a process goes on to make alone, for as long as none is news. */
export class LoopAhead {
  rounds = 0;
  writes = false;
  /** Each access once, with the one that was news. */
  readonly accesses: AccessEvent[] = [];
  private readonly visits = new Map<number, number>();

  constructor(private readonly counter: LoopCounter) {}

  /** Returns whether the loop goes on. */
  add(event: AccessEvent): boolean {
    const visits = (this.visits.get(keyOf(event)) ?? 0) + 1;
    if (visits === 1) this.accesses.push(event);
    if (this.counter.isNews(event)) return false;
    this.visits.set(keyOf(event), visits);
    this.rounds = Math.max(this.rounds, visits);
    this.writes ||= event.changed;
    return true;
  }
}

/** FNV-1a, a word at a time. */
export function mixed(hash: number, { access, region, offset }: AccessEvent): number {
  const prime = 0x0100_0193;
  return Math.imul(Math.imul(Math.imul(hash ^ (access + 1), prime) ^ region, prime) ^ offset, prime);
}
