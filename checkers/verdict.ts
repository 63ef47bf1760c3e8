import type { Shortage } from './budget.js';
import type { Operation } from './history/operation.js';

/** One way in which the part of a history before a counterexample can end. */
export interface Start {
  state: unknown;
  /** Indices into the counterexample of the operations that have already taken effect. */
  applied: number[];
}

/** What could have happened in the culprit's place. Everything listed has been confirmed by an order. */
export interface Alternatives {
  /** States that the object could have been in while the culprit was open. */
  states: unknown[];
  /** Results that would have been legal. */
  results: unknown[];
  /** False if there may be others. */
  complete: boolean;
}

/** How far an undecided check got. */
export interface Reached {
  /** Operations that had returned by the furthest point to which an order was found. */
  operations: number;
  /** The operation whose return the search could not get past. */
  stuckAt?: Operation;
  /** How many operations were open there, and how many of those have no known outcome. */
  open?: number;
  unknownOutcomes?: number;
}

/** The answer of a check. */
export interface CheckResult {
  verdict: 'linearizable' | 'violation' | 'unknown';
  reason?: 'not-linearizable' | Shortage;
  /** How many operations were checked. */
  operations: number;
  /**
   * Indices of the operations, in an order that explains them and that the verifier has checked.
   * For a violation, it explains all that returned before the culprit.
   */
  order?: Int32Array;
  /** The operation whose return ends the shortest prefix that is not linearizable. */
  culprit?: Operation;
  /** A short list of the history's operations that shows the violation, in order of call. */
  counterexample?: Operation[];
  /**
   * Where the counterexample starts, if not from the model's first state. It fails from each start in the list, or,
   * for `'any'`, from every state.
   */
  starts?: Start[] | 'any';
  /**
   * Present if the counterexample's operations read what others wrote, and those are too many to list: why these have no
   * order whatever the others did, as sentences. It is empty if that would take too many.
   */
  reasons?: string[];
  /** The key that the counterexample, its starts and the alternatives' states are about, if the history was split. */
  key?: unknown;
  /** If the history was checked key by key: each key, or independent object, that is known to fail. Sorted. */
  failedKeys?: unknown[];
  alternatives?: Alternatives;
  reached?: Reached;
  /** What the reader should know beside the verdict, as sentences. */
  warnings?: string[];
}

/** @internal */
export function addWarning(result: CheckResult, warning: string): void {
  result.warnings = [...(result.warnings ?? []), warning];
}
