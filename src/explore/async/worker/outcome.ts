import { describeThrown, type Thrown } from '../../../subject/thrown.js';
import { NO_PROCESS } from '../../../subject/validate.js';
import type { Ending } from '../../execution.js';
import type { Report } from '../log-format.js';
import type { Cause } from './causes.js';
import { log } from './log-writer.js';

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
    const thrown: Thrown = { message: how ? `${message} (${how})` : message, stack };
    this.end('exception', { thrown: { ...thrown, process: cause?.process ?? log.mover, op: cause?.op } });
  }

  failValidation(thrown: Thrown): void {
    this.end('exception', { thrown: { ...thrown, process: NO_PROCESS } });
  }

  seal(): void {
    this.isSealed = true;
  }
}
