import { CLOCK, FAILED_CAS, isWrite, NOTIFY, WAIT } from '../access.js';
import type { AccessEvent } from '../execution.js';

/** A range of bytes that a step reads or writes. */
export interface Touch {
  region: number;
  start: number;
  end: number;
  /** A compare-and-swap that failed is a read, which in another order may be a write. */
  kind: 'read' | 'write' | 'failed-write';
}

/** All that a step does which another process can affect or notice. Steps commute unless their footprints conflict. */
export interface Footprint {
  touches: Touch[];
  /** Real time is shared state: whether one operation returns before another is called is part of the history. */
  calls: boolean;
  returns: boolean;
  /** Conflicts with every step. For a timeout, and whatever else is not known to commute. */
  global: boolean;
}

// Shared state that is not memory has regions of its own, below zero.
const THE_CLOCK = -1;
const WAKE_UPS = -2;
const waitersIn = (region: number): number => -3 - region;

const cell = (region: number, index: number): Touch => ({ region, start: index, end: index + 1, kind: 'write' });

/** The order in which a process is woken, and goes on. It may be waiting for several words at once. */
export const wakeUpOf = (process: number): Touch => cell(WAKE_UPS, process);

export function addTouches({ touches }: Footprint, { access, region, offset, size }: AccessEvent): void {
  if (access === CLOCK) touches.push(cell(THE_CLOCK, 0));
  // Waiters queue up, so two that wait on one word conflict, as do two that notify.
  if (access === WAIT || access === NOTIFY) touches.push(cell(waitersIn(region), offset));
  if (access === CLOCK || access === NOTIFY) return;
  const kind = isWrite(access) ? 'write' : access === FAILED_CAS ? 'failed-write' : 'read';
  touches.push({ region, start: offset, end: offset + size, kind });
}

export const touchesConflict = (a: Touch, b: Touch): boolean =>
  a.region === b.region && a.start < b.end && b.start < a.end && (a.kind === 'write' || b.kind === 'write');

export function conflicts(a: Footprint, b: Footprint): boolean {
  if (a.global || b.global || (a.calls && b.returns) || (a.returns && b.calls)) return true;
  for (const touch of a.touches) for (const other of b.touches) if (touchesConflict(touch, other)) return true;
  return false;
}

/** The most that a step may do if it comes sooner and so reads other values: its swap may succeed, and it may return. */
export function atMost({ touches, calls, global }: Footprint): Footprint {
  return {
    touches: touches.map((touch) => (touch.kind === 'failed-write' ? { ...touch, kind: 'write' } : touch)),
    calls,
    returns: true,
    global: global || touches.some(({ region }) => region <= WAKE_UPS),
  };
}
