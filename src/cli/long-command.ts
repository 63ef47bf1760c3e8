import { SIGNALS } from '../host/interruption.js';
import { safeLine } from '../report/safe-text.js';

/** Turns Ctrl-C and SIGTERM into an abort, so that a long command can end in good order. */
export async function interruptibly<Result>(command: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const interruption = new AbortController();
  // It stays installed after the first: npx passes on a Ctrl-C that the terminal has delivered already.
  const abort = (): void => interruption.abort();
  for (const signal of SIGNALS) process.on(signal, abort);
  try {
    return await command(interruption.signal);
  } finally {
    for (const signal of SIGNALS) process.off(signal, abort);
  }
}

/** Says something on the way. It goes to standard error, which `--json` leaves free. */
export function notify(sentence: string): void {
  process.stderr.write(`linpoint: ${safeLine(sentence)}\n`);
}
