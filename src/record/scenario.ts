/** An operation that a worker is to call. */
export interface Call {
  f: string;
  args: readonly unknown[];
}

/** For each process, its calls in order. */
export type Scenario = Call[][];
