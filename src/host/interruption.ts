import { constants } from 'node:os';

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npx passes on a Ctrl-C that the terminal has delivered already, so only a later one is the user's second. */
const ECHO_MILLISECONDS = 1000;
/** For a listener of the subject's own, which may end the process in its own way. */
const LAST_MILLISECONDS = 200;

let ownsProcess = false;

/** For the commands. A library leaves the signals to its host. */
export function closeSubjectsOnInterrupt(): void {
  ownsProcess = true;
}

function dieOf(name: NodeJS.Signals): Promise<never> {
  process.kill(process.pid, name);
  return new Promise(() => setTimeout(() => process.exit(128 + constants.signals[name]), LAST_MILLISECONDS));
}

/**
 * Once `work` has called `hold`, Ctrl-C aborts its signal, and ends the process only after it has cleaned up. Node calls
 * no listener while this thread is busy, so `work` should hold only if it has something to close.
 */
export async function closingOnInterrupt<Result>(
  given: AbortSignal | undefined,
  work: (signal: AbortSignal | undefined, hold: () => void) => Promise<Result>,
): Promise<Result> {
  if (!ownsProcess) return work(given, () => {});
  const interruption = new AbortController();
  let notice: NodeJS.Timeout | undefined;
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  function interrupt(name: NodeJS.Signals): void {
    interruption.abort(name);
    notice ??= setTimeout(() => {
      release();
      process.stderr.write('linpoint: closing the subject. Ctrl-C again ends it at once.\n');
    }, ECHO_MILLISECONDS);
  }
  const hold = (): void => {
    for (const name of SIGNALS) if (!process.listeners(name).includes(interrupt)) process.on(name, interrupt);
  };
  try {
    return await work(given ? AbortSignal.any([given, interruption.signal]) : interruption.signal, hold);
  } finally {
    release();
    clearTimeout(notice);
    if (interruption.signal.aborted) await dieOf(interruption.signal.reason);
  }
}
