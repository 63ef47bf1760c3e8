import type { Report } from '../report/report.js';
import type { ExitCode } from './exit-code.js';

/** A form of the report that is written once all verdicts are in. */
export interface Output {
  add(report: Report): void;
  addError(name: string, error: unknown): void;
  /** Gives the exit code of the writing alone. */
  write(): ExitCode;
}

/** The flags of every command that gives a verdict. */
export interface VerdictFlags {
  json?: boolean;
  html?: string;
  junit?: string;
  /** Are made of `html` and `junit` before the command starts, so that a bad path is refused at once. */
  outputs?: Output[];
  timeout?: number;
  maxMemory?: number;
}

export const isGitHubActions = (): boolean => process.env.GITHUB_ACTIONS === 'true';

export const isForCi = (flags: VerdictFlags): boolean => flags.junit !== undefined || isGitHubActions();
