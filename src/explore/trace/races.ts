import { isAtomic, isWrite, STORE, touchesMemory } from '../access.js';
import type { AccessEvent, Execution } from '../execution.js';
import { NOBODY } from '../process-set.js';
import { join, type VectorClock, zeroClock } from './vector-clock.js';

// Data races as ECMAScript's memory model defines them: two accesses that overlap, of which one writes, with neither
// happening before the other, unless both are atomic and of the same range. An atomic read synchronises with the
// atomic write that it reads from, if the ranges are the same, and a waiter with whoever wakes it.

export type RacingPair = [earlier: AccessEvent, later: AccessEvent];

/** A process's latest access of one kind to one range. */
interface LastAccess {
  event: AccessEvent;
  end: number;
  time: number;
  /** For an atomic write that has not been overwritten: what a reader comes to know. */
  released: VectorClock | undefined;
}

class RaceFinder {
  readonly pairs: RacingPair[] = [];
  private readonly clocks: VectorClock[];
  /** For each region, by aligned blocks of 8. Only an access that is out of line can lie in two. */
  private readonly blocks: Map<number, LastAccess[]>[] = [];

  constructor(processes: number) {
    this.clocks = Array.from({ length: processes }, () => zeroClock(processes));
  }

  access(event: AccessEvent): void {
    const clock = this.clocks[event.process];
    const end = event.offset + event.size;
    clock[event.process]++;
    for (let block = event.offset >>> 3; block <= (end - 1) >>> 3; block++) {
      this.visit(this.accessesIn(event.region, block), event, end, clock);
    }
  }

  private accessesIn(region: number, block: number): LastAccess[] {
    this.blocks[region] ??= new Map();
    let accesses = this.blocks[region].get(block);
    if (!accesses) {
      accesses = [];
      this.blocks[region].set(block, accesses);
    }
    return accesses;
  }

  private visit(accesses: LastAccess[], event: AccessEvent, end: number, clock: VectorClock): void {
    const { process, offset, access } = event;
    const atomic = isAtomic(access);
    const writes = isWrite(access);
    if (atomic && access !== STORE) {
      const source = accesses.find((other) => other.released && other.event.offset === offset && other.end === end);
      if (source?.released) join(clock, source.released);
    }
    let own = accesses.length;
    for (let at = 0; at < accesses.length; at++) {
      const other = accesses[at];
      const earlier = other.event;
      if (earlier.offset >= end || other.end <= offset) continue;
      const sameRange = earlier.offset === offset && other.end === end;
      if (writes) other.released = undefined;
      if (earlier.process === process) {
        if (sameRange && isAtomic(earlier.access) === atomic && isWrite(earlier.access) === writes) own = at;
      } else if (other.time > clock[earlier.process] && (writes || isWrite(earlier.access))) {
        if (!(atomic && sameRange && isAtomic(earlier.access))) this.pairs.push([earlier, event]);
      }
    }
    accesses[own] = { event, end, time: clock[process], released: atomic && writes ? clock.slice() : undefined };
  }

  wake(waiter: number, by: number): void {
    join(this.clocks[waiter], this.clocks[by]);
  }

  /** All that has happened comes before all that follows. */
  barrier(): void {
    for (const clock of this.clocks) for (const other of this.clocks) join(clock, other);
  }
}

export function racesIn({ events, schedule, operations }: Execution): RacingPair[] {
  const finder = new RaceFinder(schedule.scenario.length);
  for (const event of events) {
    if (event.kind === 'access' && touchesMemory(event.access)) finder.access(event);
    // No worker makes a call until all have attached.
    else if (event.kind === 'call' && event.operation === operations[0]) finder.barrier();
    else if (event.kind === 'wake' && event.by !== NOBODY) finder.wake(event.process, event.by);
  }
  return finder.pairs;
}
