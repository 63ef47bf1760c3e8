/**
 * Calls and returns in real-time order, each as one integer. Any selection of a history's events is a history
 * too: an operation whose return is left out is still open, and may take effect or wait.
 */
export type Events = Int32Array;

export const callOf = (op: number): number => op << 1;
export const returnOf = (op: number): number => (op << 1) | 1;
export const opOf = (event: number): number => event >> 1;
export const isReturn = (event: number): boolean => (event & 1) === 1;

/** The rank of the return of an operation whose outcome is unknown. */
export const NEVER = 2 ** 30;
