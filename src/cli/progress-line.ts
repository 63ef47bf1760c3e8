import { safeLine } from '../report/safe-text.js';

const QUIET_MILLISECONDS = 1000;
const MILLISECONDS_PER_FRAME = 100;
const CLEAR_LINE = '\r\x1b[K';

/** One line on standard error that is rewritten in place. It shows only on a terminal, and only after a second. */
export class ProgressLine {
  private nextFrame = performance.now() + QUIET_MILLISECONDS;
  private isShown = false;

  show(text: () => string): void {
    if (performance.now() < this.nextFrame || !process.stderr.isTTY || process.env.TERM === 'dumb') return;
    this.nextFrame = performance.now() + MILLISECONDS_PER_FRAME;
    this.isShown = true;
    process.stderr.write(CLEAR_LINE + safeLine(text()).slice(0, (process.stderr.columns || 80) - 1));
  }

  /** Call before printing anything else. */
  clear(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
    this.isShown = false;
  }
}
