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

const BLOCK = 8;

/** The latest accesses to one region. */
interface Region {
  /** By aligned blocks. Only an access that is out of line can lie in two. */
  blocks: Map<number, LastAccess[]>;
  /** Those that are larger than a block. They are few, and may span a great many. */
  wide: LastAccess[];
}

class RaceFinder {
  readonly pairs: RacingPair[] = [];
  private readonly clocks: VectorClock[];
  private readonly regions: Region[] = [];

  constructor(processes: number) {
    this.clocks = Array.from({ length: processes }, () => zeroClock(processes));
  }

  access(event: AccessEvent): void {
    const clock = this.clocks[event.process];
    const end = event.offset + event.size;
    const [first, last] = [Math.floor(event.offset / BLOCK), Math.floor((end - 1) / BLOCK)];
    this.regions[event.region] ??= { blocks: new Map(), wide: [] };
    const { blocks, wide } = this.regions[event.region];
    clock[event.process]++;
    if (event.size > BLOCK) {
      if (blocks.size < last - first) for (const accesses of blocks.values()) this.compare(accesses, event, end, clock);
      else for (let block = first; block <= last; block++) this.compare(blocks.get(block) ?? [], event, end, clock);
      this.add(wide, event, end, clock);
      return;
    }
    for (let block = first; block <= last; block++) {
      if (!blocks.has(block)) blocks.set(block, []);
      this.add(blocks.get(block) as LastAccess[], event, end, clock);
    }
    if (wide.length > 0) this.compare(wide, event, end, clock);
  }

  private add(accesses: LastAccess[], event: AccessEvent, end: number, clock: VectorClock): void {
    const { process, offset, access } = event;
    const atomic = isAtomic(access);
    if (atomic && access !== STORE) {
      const source = accesses.find((other) => other.released && other.event.offset === offset && other.end === end);
      if (source?.released) join(clock, source.released);
    }
    const released = atomic && isWrite(access) ? clock.slice() : undefined;
    accesses[this.compare(accesses, event, end, clock)] = { event, end, time: clock[process], released };
  }

  /** Notes those of `accesses` with which `event` races. Returns the place that it would take among them. */
  private compare(accesses: LastAccess[], event: AccessEvent, end: number, clock: VectorClock): number {
    const { process, offset, access } = event;
    const atomic = isAtomic(access);
    const writes = isWrite(access);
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
    return own;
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
