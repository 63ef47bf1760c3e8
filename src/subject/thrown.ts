import { inspect } from 'node:util';
import { usersFrames } from '../host/stack-frames.js';

/** What a subject threw. */
export interface Thrown {
  /** With the error's class: `RangeError: …`. */
  message: string;
  /** The frames of the subject's own code, innermost first. */
  stack: string[];
}

export function describeThrown(error: unknown): Thrown {
  const { name, message, stack } = (error ?? {}) as Partial<Error>;
  if (typeof message !== 'string') return { message: typeof error === 'string' ? error : inspect(error), stack: [] };
  return { message: `${name ?? 'Error'}: ${message}`, stack: usersFrames(String(stack ?? '')) };
}

/** On one line, with the place where it was thrown. */
export function thrownText({ message, stack }: Thrown): string {
  return stack.length === 0 ? message : `${message}, at ${stack[0]}`;
}
