import type { Scenario } from '../subject/scenarios/scenario.js';

/**
 * One stretch in which a single worker moves: up to the point before step `step` of its operation `op`, or until it
 * cannot go on. Step 0 is the call itself. Counting within operations keeps a turn's meaning when others are dropped.
 */
export interface Turn {
  process: number;
  op: number;
  step: number;
  /** The worker then stays where it is until all the others have finished. */
  pause?: boolean;
}

/** As a turn's `op`: for as long as the worker can move. */
export const TO_THE_END = 2 ** 30;

interface Sampled {
  /** Counts only calls and `Atomics` as points. A program without data races has no other switches that matter. */
  atomicsOnly: boolean;
  /** The point at which the worker that is moving is paused, to see whether the others can finish without it. */
  pauseAt?: number;
}

export type Plan =
  /** Burckhardt et al.'s PCT: the worker of highest priority moves, and drops to the lowest at each change point. */
  | (Sampled & { kind: 'pct'; priorities: number[]; changePoints: number[] })
  /** Switches at one point in `period`. With `windows`, only before a write, and for the length of a few operations. */
  | (Sampled & { kind: 'random'; seed: number; period: number; windows: boolean })
  /** These turns, and after them no switch that is not forced. */
  | { kind: 'turns'; turns: Turn[] };

/** All that decides an execution. */
export interface Job {
  scenario: Scenario;
  plan: Plan;
  /** Seeds the subject's own `Math.random`. */
  random: number;
  /** How often a worker may come back to an unchanged word before it has to give way. */
  patience: number;
  /** Also log each point at which another worker could have moved. */
  branching?: boolean;
  /** Also log values and stacks. */
  traced?: boolean;
}

export const MAX_PATIENCE = 2000;

/** Sets of workers are bit masks. */
export const MAX_EXPLORED_WORKERS = 16;
export const bit = (process: number): number => 1 << process;
export const lowestOf = (mask: number): number => 31 - Math.clz32(mask & -mask);

export function membersOf(mask: number): number[] {
  const members: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) members.push(lowestOf(rest));
  return members;
}
