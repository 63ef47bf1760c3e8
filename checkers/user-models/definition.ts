// biome-ignore-all lint/suspicious/noExplicitAny: a history's arguments have whatever types the model declares

/** One thing that an operation can do. */
export interface ModelOutcome<State> {
  /** The next state. Without it, the state stays as it is. */
  state?: State;
  /** What the operation returns. Without it, the recorded result is ignored. */
  result?: unknown;
}

/** What both forms of a model may say. A class says it in static members. */
export interface ModelSettings<State> {
  /** The key that an operation works on. Each key has a state of its own, and is checked by itself. */
  key?(operation: { f: string; args: any[] }): unknown;
  /** Whether two states act alike from now on. By default they compare by structure. */
  equal?(a: State, b: State): boolean;
  /** Operations that never change the state. Naming them makes a check faster, and a counterexample shorter. */
  readOnly?: readonly string[];
  /** Whether the order of the keys in a `Map`, `Set` or object is part of the state. `false` makes a violation quicker to prove. */
  ordered?: boolean;
}

/** A sequential specification as pure functions. */
export interface ModelDefinition<State = any> extends ModelSettings<State> {
  /** For messages. */
  name?: string;
  /** The first state, or a function that makes it, and is given the history's `init` if there is one. */
  init: State | ((init?: any) => State);
  /** Each gives its outcome, or a list of all that it may have: an empty one if it cannot happen in this state. */
  operations: Record<
    string,
    (state: State, ...args: any[]) => ModelOutcome<NoInfer<State>> | readonly ModelOutcome<NoInfer<State>>[]
  >;
}

/** A sequential specification as an ordinary class, whose methods are the operations. */
export interface ModelClass<Instance = any> extends ModelSettings<Instance> {
  readonly name: string;
  new (init?: any): Instance;
}

/** Returns its argument: it only adds types, so that each operation knows the type of the state. */
export function defineModel<State>(model: ModelDefinition<State>): ModelDefinition<State> {
  return model;
}
