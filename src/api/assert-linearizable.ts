import { AssertionError } from 'node:assert';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { History } from '../../checkers/history/history.js';
import type { Operation } from '../../checkers/history/operation.js';
import { toHistory } from '../../checkers/history/to-history.js';
import { InputError } from '../../checkers/input-error.js';
import type { Model, ModelSpec } from '../../checkers/models/model.js';
import type { CheckResult } from '../../checkers/verdict.js';
import { writeHistory } from '../formats/write-history.js';
import { checkWithin } from '../host/check.js';
import type { CheckLimits } from '../host/limits.js';
import { withHeader } from '../host/model-options.js';
import { toModel } from '../host/resolve-model.js';
import { checkText } from '../report/check-text.js';
import { textWithCommand } from '../report/report.js';
import { linpointCommand, safeLine, safeText } from '../report/safe-text.js';
import { withRecordersGaps } from './check.js';
import { CHECK_OPTIONS, requireKnownOptions } from './known-options.js';
import { Recorder } from './recorder.js';

/** Options of {@link assertLinearizable} and `toBeLinearizable`. Here `timeout` is a minute by default. */
export interface AssertOptions extends CheckLimits {
  /** Where to write a history that does not pass, or `false` for nowhere. By default, to `linpoint-histories/`. */
  out?: string | false;
}

/** @internal A check does not yield, so a test runner's own timeout could not stop it. */
export const CHECK_TIMEOUT = 60_000;
/** Not among the saved failures: a recording cannot be run again, so there it would fail `replay` for good. */
const HISTORIES_FOLDER = 'linpoint-histories';

function modelFor({ header }: History, spec: ModelSpec | undefined = header.model): Model {
  if (spec === undefined) throw new InputError("name the model to check against, such as 'register'");
  return withHeader(toModel(spec), header);
}

/** @internal A history that a test has checked. */
export class CheckedHistory {
  readonly result: CheckResult;
  private readonly history: History;
  private readonly model: Model;
  /** A property test tries the empty list as a matter of course. */
  private readonly mayBeEmpty: boolean;

  constructor(
    operations: Iterable<Operation>,
    spec: ModelSpec | undefined,
    private readonly options: AssertOptions,
  ) {
    requireKnownOptions('the assertion', options, [...CHECK_OPTIONS, 'out']);
    const { timeout = CHECK_TIMEOUT, maxMemory } = options;
    this.history = toHistory(operations);
    this.model = modelFor(this.history, spec);
    this.result = withRecordersGaps(checkWithin(this.model, this.history, { timeout, maxMemory }), operations);
    this.mayBeEmpty = !(operations instanceof Recorder);
  }

  /** A service that was down all along gives a history that passes, and a test would not show the warnings. */
  printWarnings(): void {
    const { operations, warnings = [] } = this.result;
    if (operations === 0 && this.mayBeEmpty) return;
    for (const warning of warnings) console.warn(`linpoint: ${safeLine(warning)}`);
  }

  /** Saves what did not pass. A test has one file, so that shrinking leaves only its last failure behind. */
  report(test: string): string {
    const text = checkText('history', this.result);
    const { out = join(HISTORIES_FOLDER, fileNameFor(test)) } = this.options;
    if (this.result.verdict === 'linearizable' || out === false) return safeText(text);
    const { name, options } = this.model;
    const { model: _model, init: _init, capacity: _capacity, ...annotations } = this.history.header;
    try {
      writeHistory(out, this.history, { ...(options && { model: name, ...options }), ...annotations });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return safeText(`${text}\n\n  Not saved: ${safeLine(error.message)}`);
    }
    const words = ['check', out.startsWith('-') ? `./${out}` : out, ...(options ? [] : ['--model', 'YOUR_MODEL_FILE'])];
    return safeText(textWithCommand({ text, command: linpointCommand(words) }));
  }
}

/** The last words of the test's name, and a hash that keeps tests apart whatever their names are made of. */
function fileNameFor(test: string): string {
  const words = (test.toLowerCase().match(/[a-z0-9]{1,16}/g) ?? []).slice(-10);
  const hash = createHash('sha256').update(test).digest('hex').slice(0, 8);
  return `${[...words, hash].join('-')}.jsonl`;
}

/**
 * For any test runner. Throws an `AssertionError` with the counterexample unless the history is linearizable, and so
 * also if the check is undecided. The model may be left out if the history's header names one.
 */
export function assertLinearizable(
  history: Iterable<Operation>,
  model?: ModelSpec,
  options: AssertOptions = {},
): CheckResult {
  const checked = new CheckedHistory(history, model, options);
  if (checked.result.verdict === 'linearizable') {
    checked.printWarnings();
    return checked.result;
  }
  // No runner tells us the test's name, so the place of the call stands for it.
  const caller = { stack: '' };
  Error.captureStackTrace(caller, assertLinearizable);
  const place = /[^/\\(]+:\d+(?=:\d+\)?$)/m.exec(caller.stack)?.[0] ?? '';
  throw failedAssertion(checked.report(place), assertLinearizable);
}

/** @internal */
export function failedAssertion(message: string, from: (...args: never[]) => unknown): AssertionError {
  return new AssertionError({ message, operator: from.name, stackStartFn: from });
}
