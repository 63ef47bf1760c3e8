import { describeThrown, type Thrown } from '../../../subject/thrown.js';
import type { Ending } from '../../execution.js';
import { folders } from '../intercept/files/folder.js';
import type { Report } from '../log-format.js';
import type { Cause } from './causes.js';
import { log } from './log-writer.js';

/** The folder has another name in each replay. */
function withoutFolder(thrown: Thrown): Thrown {
  return folders.current ? { ...thrown, message: thrown.message.replaceAll(folders.current, '<folder>') } : thrown;
}

export const thrownBy = (error: unknown): Thrown => withoutFolder(describeThrown(error));

/** How a schedule ends. The first reason to end it is the one that counts. */
export class Outcome {
  readonly report: Report = { ending: 'finished' };
  /** What goes wrong after a `close` has thrown, or while the next schedule is made ready, is nobody's fault. */
  private isSealed = false;

  get hasEnded(): boolean {
    return this.isSealed || this.report.ending !== 'finished';
  }

  end(ending: Ending, details?: Partial<Report>): void {
    if (!this.hasEnded) Object.assign(this.report, { ending }, details);
  }

  /** `how` is for an error that reached no caller. */
  fail(cause: Cause | undefined, error: unknown, how?: string): void {
    const { message, stack } = describeThrown(error);
    const thrown = { message: how ? `${message} (${how})` : message, stack, op: cause?.op };
    this.failWith(thrown, cause?.process ?? log.mover);
  }

  failWith(thrown: Thrown, process: number): void {
    this.end('exception', { thrown: { ...withoutFolder(thrown), process } });
  }

  seal(): void {
    this.isSealed = true;
  }
}
