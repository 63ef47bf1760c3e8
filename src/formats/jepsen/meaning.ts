import type { ValueId, Values } from '../../../checkers/history/values.js';
import type { Call } from './calls.js';

/** What a meaning needs, and where it puts the operations that a call stands for. */
export interface Target {
  readonly values: Values;
  /** Whether a read of nil tells nothing. */
  readonly nilIsUnknown: boolean;
  /** Without a `result`, or if the call did not complete with `:ok`, the outcome is unknown. */
  emit(call: Call, f: string, args: readonly ValueId[], result: ValueId | undefined): void;
  /** The value of an update, which the completion repeats. */
  argumentOf(call: Call): ValueId;
  /** Notes a value that the model cannot take. */
  leaveOut(call: Call, value: ValueId): void;
}

/** Jepsen has one value for an operation, where our models have arguments and a result. A meaning splits it. */
export type Meaning = (call: Call, target: Target) => void;
