import { inspect } from 'node:util';

/** What a subject threw. */
export interface Thrown {
  /** With the error's class: `RangeError: …`. */
  message: string;
  /** The frames of the subject's own code, innermost first. */
  stack: string[];
}

const OWN_FOLDERS = ['subject', 'workers', 'record', 'explore', 'host', 'api', 'cli'].map(
  (folder) => new URL(`../${folder}/`, import.meta.url).pathname,
);

/** Whether a stack frame is in the user's code, and not in Node's or in the harness. */
function isUsersFrame(frame: string): boolean {
  if (!/:\d+:\d+\)?$/.test(frame) || /(^|[ (])node:/.test(frame)) return false;
  return !OWN_FOLDERS.some((folder) => frame.includes(folder) || frame.includes(decodeURIComponent(folder)));
}

export function usersFrames(stack: string): string[] {
  const frames = stack.split('\n').flatMap((line) => /^\s+at (.*)$/.exec(line)?.[1] ?? []);
  return frames.filter(isUsersFrame);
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
