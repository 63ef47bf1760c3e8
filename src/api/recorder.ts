import { fileURLToPath } from 'node:url';
import { Budget, LONGEST_TIMER } from '../../checkers/budget.js';
import { historyOf } from '../../checkers/history/history-builder.js';
import type { Header, Operation } from '../../checkers/history/operation.js';
import { type ValueId, Values } from '../../checkers/history/values.js';
import { InputError } from '../../checkers/input-error.js';
import { writeHistory } from '../formats/write-history.js';
import { isThenable } from '../subject/attachment.js';
import { describeThrown } from '../subject/thrown.js';
import { requireKnownOptions } from './known-options.js';

/** A call, in the model's terms. */
export type RecordedCall = Pick<Operation, 'f' | 'args' | 'process' | 'object'>;

/** What becomes of calls that do not succeed. */
export interface RecorderOptions {
  /** Milliseconds after which a call rejects with a `TimeoutError`, and its outcome is unknown. None by default. */
  timeout?: number;
  /**
   * Whether an error proves that the call did not take effect, and never will. Then it is left out of the history.
   * After any other error its outcome is unknown, which is always safe.
   */
  failed?: (error: unknown, call: RecordedCall) => boolean;
}

/** Options of {@link Recorder.wrap}. */
export interface WrapOptions<Target> extends RecorderOptions, Pick<RecordedCall, 'process' | 'object'> {
  /** The methods to record. By default all are. */
  only?: readonly (keyof Target & string)[];
}

/** Values are interned at once, since the caller may change them later. */
interface Entry {
  f: string;
  process: number | string;
  args: ValueId;
  object?: ValueId;
  call: number;
  return?: number;
  result?: ValueId;
  error?: string;
  failed?: boolean;
}

const NOTHING_RECORDED =
  'The recorder is empty, so nothing was tested. Make the calls through record, or on the object that wrap returns.';

const TIMED_OUT = Symbol('timed out');

function withTimeout(outcome: PromiseLike<unknown>, milliseconds: number): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, milliseconds, TIMED_OUT);
    Promise.resolve(outcome)
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}

function requireCall(call: RecordedCall, action: unknown): void {
  if (typeof call?.f === 'string' && Array.isArray(call.args ?? []) && typeof action === 'function') return;
  const example = "record({ f: 'write', args: [1] }, () => client.set(1))";
  throw new InputError(`record takes a call and a function that makes it, as in ${example}`);
}

function requireOptions({ timeout, failed }: RecorderOptions): void {
  if (
    timeout !== undefined &&
    timeout !== Infinity &&
    !(typeof timeout === 'number' && timeout > 0 && timeout <= LONGEST_TIMER)
  ) {
    throw new InputError(`"timeout" must be from 1 to ${LONGEST_TIMER} milliseconds, not ${timeout}`);
  }
  if (failed !== undefined && typeof failed !== 'function') {
    throw new InputError('"failed" must be a function that is given an error');
  }
}

/**
 * Records calls to async code or to a service, all made in this thread. It is a history: pass it to `check`,
 * `assertLinearizable` or `expect`. Calls that are still running then have an unknown outcome.
 */
export class Recorder implements Iterable<Operation> {
  readonly #options: RecorderOptions;
  readonly #entries: Entry[] = [];
  readonly #values = new Values(new Budget());
  /** Labels for calls that name no process, and that no open call has. */
  readonly #idleLabels: number[] = [];
  #labels = 0;
  /** A count of events orders them exactly, whatever the clocks do or a test fakes. */
  #clock = 0;
  /** Is thrown when the history is read: thrown from a call, it would be caught with the errors of the service. */
  #fault: unknown;

  constructor(options: RecorderOptions = {}) {
    requireKnownOptions('a Recorder', options, ['timeout', 'failed']);
    requireOptions(options);
    this.#options = options;
  }

  /** Records `action` as one call, and gives what it gives. Its errors are passed on. */
  record<Result>(
    call: RecordedCall,
    action: () => Result | PromiseLike<Result>,
    options: RecorderOptions = {},
  ): Promise<Result> {
    try {
      requireCall(call, action);
      requireOptions(options);
    } catch (error) {
      this.#fault ??= error;
      throw error;
    }
    return (async () => this.#perform(call, action, { ...this.#options, ...options }))() as Promise<Result>;
  }

  /** A stand-in for `target` that records each call of a method under its name. Calls within `target` are not seen. */
  wrap<Target extends object>(target: Target, options: WrapOptions<Target> = {}): Target {
    if (Object(target) !== target || isThenable(target)) {
      throw new InputError(
        `wrap takes an object with methods, not ${isThenable(target) ? 'a promise: await it first' : String(target)}`,
      );
    }
    requireOptions(options);
    const { only, process, object } = options;
    const missing = only?.find((name) => typeof target[name] !== 'function');
    if (missing !== undefined) throw new InputError(`"only" names ${missing}, but the object has no such method`);
    const settings = { ...this.#options, ...options };
    const isRecorded = (name: string | symbol): name is string =>
      typeof name === 'string' &&
      (only ? (only as readonly string[]).includes(name) : !(name in Object.prototype) && name !== 'toJSON');
    // A proxy of the target itself could not replace the methods of a frozen object.
    return new Proxy(Object.create(target), {
      get: (_, name) => {
        const value = Reflect.get(target, name);
        if (typeof value !== 'function' || name === 'constructor') return value;
        if (!isRecorded(name)) return value.bind(target);
        return (...args: unknown[]) =>
          this.#perform({ f: name, args, process, object }, () => value.apply(target, args), settings);
      },
      set: (_, name, value) => Reflect.set(target, name, value),
    });
  }

  /** The operations so far, in order of call. Throws an `InputError` if an argument or a result was not JSON. */
  *[Symbol.iterator](): Iterator<Operation> {
    if (this.#fault !== undefined) throw this.#fault;
    const values = this.#values;
    for (const { process, f, args, object, result, call, return: returned, error, failed } of this.#entries) {
      if (failed) continue;
      yield {
        process,
        f,
        args: values.get(args) as unknown[],
        ...(object !== undefined && { object: values.get(object) }),
        call,
        ...(result !== undefined && { result: values.get(result), return: returned }),
        ...(error !== undefined && { annotations: { error } }),
      };
    }
  }

  /** Writes the history for `linpoint check`. The header may name a built-in `model`, its `init` and `capacity`. */
  save(path: string | URL, header: Header = {}): void {
    writeHistory(path instanceof URL ? fileURLToPath(path) : path, historyOf(this), header);
  }

  /** @internal Why a pass would show little. Calls that failed count here, though the history leaves them out. */
  static gapsIn(history: Iterable<Operation>): string[] {
    if (!(#entries in history)) return [];
    if (history.#entries.length === 0) return [NOTHING_RECORDED];
    const returned = new Set(history.#entries.flatMap((entry) => (entry.return === undefined ? [] : entry.f)));
    const lastCalls = new Map(history.#entries.map((entry) => [entry.f, entry]));
    return [...lastCalls].flatMap(([f, { error }]) => {
      const cause = error === undefined ? 'is still running: await it before the check' : `ended in ${error}`;
      return returned.has(f)
        ? []
        : `No call of ${f} ever returned, so this history says nothing of it. The last ${cause}`;
    });
  }

  /** Stays synchronous if `action` is. */
  #perform(call: RecordedCall, action: () => unknown, { timeout, failed }: RecorderOptions): unknown {
    const { f, args = [], object, process = this.#idleLabels.pop() ?? this.#labels++ } = call;
    const entry: Entry = {
      f,
      process,
      args: this.#intern(args, `an argument of ${f}`),
      object: object === undefined ? undefined : this.#intern(object, `the object of ${f}`),
      call: ++this.#clock,
    };
    this.#entries.push(entry);
    const freeLabel = (): void => {
      if (call.process === undefined) this.#idleLabels.push(process as number);
    };
    const succeed = (result: unknown): unknown => {
      entry.return = ++this.#clock;
      entry.result = this.#intern(result, `the result of ${f}`);
      freeLabel();
      return result;
    };
    const fail = (error: unknown): never => {
      entry.error = describeThrown(error).message;
      try {
        // Only `true` will do: the promise of an async function would call every error certain.
        entry.failed = failed?.(error, { ...call, args }) === true;
      } catch (fault) {
        this.#fault ??= fault;
      }
      if (entry.failed) freeLabel();
      throw error;
    };
    let outcome: unknown;
    try {
      outcome = action();
    } catch (error) {
      fail(error);
    }
    if (!isThenable(outcome)) return succeed(outcome);
    if (timeout === undefined || timeout === Infinity) return Promise.resolve(outcome).then(succeed, fail);
    return withTimeout(outcome, timeout).then((result) => {
      if (result !== TIMED_OUT) return succeed(result);
      // The call may yet take effect, so `failed` is not asked.
      const error = new DOMException(`${f} did not finish within ${timeout} ms`, 'TimeoutError');
      entry.error = describeThrown(error).message;
      throw error;
    }, fail);
  }

  #intern(value: unknown, what: string): ValueId {
    try {
      return this.#values.intern(value);
    } catch (error) {
      const advice = 'Use record, with an action that gives what the model should see.';
      this.#fault ??= new InputError(`cannot record ${what}: ${(error as Error)?.message}. ${advice}`);
      return this.#values.intern(null);
    }
  }
}
