import type { Finding, Outcome } from './outcome.js';

/** What a job's process tells its parent. */
export type Message =
  { linpoint: 'heartbeat' } | { linpoint: 'finding'; finding: Finding } | { linpoint: 'outcome'; outcome: Outcome };

export const HEARTBEAT_MILLISECONDS = 500;

/** The descriptor of a pipe that closes when the parent ends, however it ends. The watchdog writes to it. */
export const PARENT_PIPE = 4;

/** A check gives up at `maxMemory` by itself. Only what no check accounts for gets this far. */
export const residentLimit = (maxMemory: number): number => 1.25 * maxMemory + 128 * 2 ** 20;

/** Ends a job's process, and any that its subject started. */
export function killGroup(pid: number): void {
  try {
    process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
  } catch {
    // All of them have ended already.
  }
}
