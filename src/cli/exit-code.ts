export const EXIT = { linearizable: 0, violation: 1, badInput: 2, unknown: 3, fault: 4 } as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

const GRAVEST_FIRST = [EXIT.fault, EXIT.violation, EXIT.badInput, EXIT.unknown];

export function gravest(codes: readonly ExitCode[]): ExitCode {
  return GRAVEST_FIRST.find((code) => codes.includes(code)) ?? EXIT.linearizable;
}
