/** An operation that a process is to call. */
export interface Call {
  f: string;
  args: readonly unknown[];
}

/** For each process, its script: the calls that it makes, in order. */
export type Scenario = Call[][];

export function activeProcesses(scenario: Scenario): number[] {
  return scenario.flatMap((script, process) => (script.length > 0 ? [process] : []));
}

export function countCalls(scenario: Scenario): number {
  return scenario.reduce((sum, script) => sum + script.length, 0);
}
