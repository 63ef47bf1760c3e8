import type { TimerOptions } from 'node:timers';
import promises from 'node:timers/promises';
import { LONGEST_TIMER } from '../../../../checkers/budget.js';
import { replace } from './interception.js';
import { startImmediate, startTimer } from './timers.js';

type Start = (fire: () => void) => { unref(): unknown; close(): unknown };

/** As Node makes it. */
export function abortError({ reason }: AbortSignal): Error {
  return Object.assign(new Error('The operation was aborted', { cause: reason }), {
    name: 'AbortError',
    code: 'ABORT_ERR',
  });
}

function wait(start: Start, value: unknown, { signal, ref = true }: TimerOptions = {}): Promise<unknown> {
  if (signal?.aborted) return Promise.reject(abortError(signal));
  let abort = (): void => {};
  const waited = new Promise((resolve, reject) => {
    const handle = start(() => resolve(value));
    if (!ref) handle.unref();
    abort = () => {
      handle.close();
      reject(abortError(signal as AbortSignal));
    };
  });
  signal?.addEventListener('abort', abort);
  return signal ? waited.finally(() => signal.removeEventListener('abort', abort)) : waited;
}

const sleep = (delay: unknown, value?: unknown, options?: TimerOptions): Promise<unknown> =>
  wait((fire) => startTimer(fire, delay), value, options);

const nextImmediate = (value?: unknown, options?: TimerOptions): Promise<unknown> =>
  wait(startImmediate, value, options);

async function* every(delay: unknown, value: unknown, { signal, ref = true }: TimerOptions = {}): AsyncGenerator {
  let due = 0;
  let wake = (): void => {};
  const interval = startTimer(
    () => {
      due++;
      wake();
    },
    delay,
    true,
  );
  const abort = (): void => {
    interval.close();
    wake();
  };
  if (!ref) interval.unref();
  signal?.addEventListener('abort', abort);
  try {
    while (!signal?.aborted) {
      if (due === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      for (; due > 0; due--) yield value;
    }
    throw abortError(signal);
  } finally {
    interval.close();
    signal?.removeEventListener('abort', abort);
  }
}

/** `util.promisify(setTimeout)` looks these up when it is called, so it gets them too. */
export function wrapTimerPromises(): void {
  replace(promises, 'setTimeout', () => sleep);
  replace(promises, 'setImmediate', () => nextImmediate);
  replace(promises, 'setInterval', () => every);
  replace(
    promises.scheduler,
    'wait',
    () => (delay: unknown, options?: TimerOptions) => sleep(delay, undefined, options),
  );
  replace(promises.scheduler, 'yield', () => () => nextImmediate());
  replace(AbortSignal, 'timeout', (native) => (delay: number) => {
    if (!Number.isInteger(delay) || delay < 0 || delay > 2 * LONGEST_TIMER + 1) return native(delay);
    const controller = new AbortController();
    const expire = (): void =>
      controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError'));
    startTimer(expire, delay).unref();
    return controller.signal;
  });
}
