import type { Execution } from '../execution.js';
import type { Conditions, Schedule } from '../schedule.js';

/** Gives schedules of one scenario until they cover all of its schedules. */
export interface ScenarioCover {
  /** Nothing, too, while the schedules that lead further are still under way. */
  next(): Schedule | undefined;
  learn(execution: Execution): void;
  /** Whether `next` has given its last schedule, and each has been learnt from. */
  readonly isOver: boolean;
  /** Whether it is over, and nothing was too long to follow. */
  readonly isComplete: boolean;
}

/** What the schedules so far have shown that limits a claim about all of them. */
export interface Caveats {
  /** As in an execution. */
  uses: number;
  /** Of an event loop. */
  conditions?: Conditions;
  /** A data race. */
  raced?: boolean;
  /** A race, and an access to a whole range at once, within which nobody else could move. */
  racedInBulk?: boolean;
  /** A loop whose further rounds were left out. */
  cutLoop?: boolean;
  /** An `attach` that changed shared memory. */
  attachWrites?: boolean;
  /** An operation that waited for another. Only noted where lock-freedom is tested. */
  waited?: boolean;
  /** An exception. Unless it is a failure, it counted as a timeout. */
  excused?: boolean;
  /** One that also ended its schedule. */
  endedEarly?: boolean;
  /** A scenario that could not be covered. */
  tooLong?: boolean;
}

/** What the scenarios of one proof share. */
export interface ProofContext {
  random: number;
  lockFree: boolean;
  caveats: Caveats;
  /** See `StepRules`. */
  longestLoop: number;
  loopLengths: Map<string, number>;
}

export function mergeCaveats(into: Caveats, { uses, ...flags }: Caveats): void {
  into.uses |= uses;
  for (const [name, value] of Object.entries(flags)) if (value) Object.assign(into, { [name]: value });
}
