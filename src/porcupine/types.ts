// biome-ignore-all lint/suspicious/noExplicitAny: as Go's interface{}, for a port that declares no types

/** A point in time, in any unit. */
export type Time = number | bigint;

/** One call and its return. The interval is closed: operations that share an instant are concurrent. */
export interface Operation<Input = any, Output = any> {
  /** Only for a visualization. From 0. */
  clientId?: number;
  input?: Input;
  call: Time;
  output?: Output;
  /** `Infinity` stands for the end of the history. */
  return: Time;
  /** Only for a visualization. */
  metadata?: unknown;
}

/** The `kind` of a call. */
export const CallEvent = 'call';
/** The `kind` of a return. */
export const ReturnEvent = 'return';
/** `CallEvent` or `ReturnEvent`. */
export type EventKind = typeof CallEvent | typeof ReturnEvent;

/** A call or a return. A history of events is in real-time order, and has no timestamps. */
export interface Event<Input = any, Output = any> {
  /** Only for a visualization. From 0. */
  clientId?: number;
  kind: EventKind;
  /** A call's input, or a return's output. */
  value?: Input | Output;
  /** The same for a call and its return, and for no other event. */
  id: number | bigint | string;
  /** Only for a visualization. A return's wins over its call's. */
  metadata?: unknown;
}

/** Lets a slow step find out that the check's time is up. */
export interface Context {
  /** An error once the time is up. Whatever the step then returns is ignored. */
  err(): Error | undefined;
}

/** What deterministic and nondeterministic models have in common. */
export interface ModelParts<State, Input, Output> {
  /** Splits a history into parts such that it is linearizable exactly if each is. Each starts from `init`. */
  partition?(history: Operation<Input, Output>[]): Operation<Input, Output>[][];
  /** As `partition`, for a history of events. */
  partitionEvent?(history: Event<Input, Output>[]): Event<Input, Output>[][];
  /** By default, states compare by structure. */
  equal?(state1: State, state2: State): boolean;
  /** Saves calls to `equal`. Equal states must have equal hashes. */
  hash?(state: State): number | bigint;
  /** Only for a visualization. */
  describeOperation?(input: Input, output: Output): string;
  /** Only for a visualization. */
  describeState?(state: State): string;
  /** Only for a visualization. */
  describeOperationMetadata?(metadata: any): string;
}

/** A sequential specification. It needs `init`, and `step` or `stepContext`. */
export interface Model<State = any, Input = any, Output = any> extends ModelParts<State, Input, Output> {
  init(): State;
  /** Whether the system could give `output` for `input`, and the next state. It must not change `state`. */
  step?(state: State, input: Input, output: Output): readonly [ok: boolean, state?: State | null];
  /** Is called in place of `step`. */
  stepContext?(
    context: Context,
    state: State,
    input: Input,
    output: Output,
  ): readonly [ok: boolean, state?: State | null];
}

/** A specification that may be in several states. It needs `init`, and `step` or `stepContext`. */
export interface NondeterministicParts<State, Input, Output> extends ModelParts<State, Input, Output> {
  init(): State[];
  /** Every state that the system could be in after giving `output` for `input`: none, if it could not. */
  step?(state: State, input: Input, output: Output): State[];
  /** Is called in place of `step`. */
  stepContext?(context: Context, state: State, input: Input, output: Output): State[];
}

/** Extra text for a visualization, on a client's lane or on that of a `tag`. */
export interface Annotation {
  clientId?: number;
  tag?: string;
  start: Time;
  /** By default, `start`. */
  end?: Time;
  description?: string;
  details?: string;
  /** A CSS colour. */
  textColor?: string;
  /** A CSS colour. */
  backgroundColor?: string;
}

/** The history is linearizable. */
export const Ok = 'Ok';
/** The history is not linearizable. */
export const Illegal = 'Illegal';
/** The check ran out of time or memory. */
export const Unknown = 'Unknown';
/** `Ok`, `Illegal` or `Unknown`. */
export type CheckResult = typeof Ok | typeof Illegal | typeof Unknown;
