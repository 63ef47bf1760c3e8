/** For each process, how many of its accesses happen before now. */
export type VectorClock = number[];

export function zeroClock(processes: number): VectorClock {
  return new Array(processes).fill(0);
}

/** Whatever happened before `other` now happens before `clock` too. */
export function join(clock: VectorClock, other: VectorClock): void {
  for (let process = 0; process < clock.length; process++) clock[process] = Math.max(clock[process], other[process]);
}
