import fc from 'fast-check';
import type { History } from '../../../checkers/history/history.js';
import type { Operation } from '../../../checkers/history/operation.js';
import type { LoadedSubject } from '../../subject/load-subject.js';
import { dependentsIn, triesOf } from '../../subject/pairs.js';
import type { Call, Scenario } from '../../subject/scenarios/scenario.js';
import type { Signatures } from '../../subject/signatures.js';
import { compacted } from './smaller-arguments.js';

/** How many of each process's last calls before the failure to try. */
const WINDOWS = [3, 6];

/** A history holds 5n as 5, and a typed array as a list. A sample of the subject's own arguments says which it was. */
function like(sample: unknown, value: unknown): unknown {
  if (typeof sample === 'bigint' && Number.isInteger(value)) return BigInt(value as number);
  if (typeof sample === 'number' && typeof value === 'bigint') return Number(value);
  if (!Array.isArray(value)) return value;
  if (Array.isArray(sample)) return value.map((item, index) => like(sample[index] ?? sample[0], item));
  if (!ArrayBuffer.isView(sample)) return value;
  return (sample.constructor as Uint8ArrayConstructor).from(
    sample.constructor.name.startsWith('Big') ? value.map(BigInt) : value,
  );
}

/** Drops what uses a lock or snapshot that was not taken, and releases what is still held at the end, if it `has` a release. */
function paired(script: readonly Call[], signatures: Signatures, has: readonly string[]): Call[] {
  const dependents = dependentsIn(script, signatures);
  const matched = new Set([...dependents.values()].flat());
  const needsOpener = (f: string): boolean =>
    signatures[f].role === 'uses' || has.some((opener) => signatures[opener].closer === f);
  const owed = [...dependents].flatMap(([{ f, args }, own]) => {
    const closer = signatures[f].closer as string;
    return has.includes(closer) && own.at(-1)?.f !== closer ? { f: closer, args } : [];
  });
  return [...script.filter((call) => matched.has(call) || !needsOpener(call.f)), ...owed];
}

/** The calls in a history that was recorded without a schedule. */
export class RecordedCalls {
  /** For each process, its operations in order of call. */
  private readonly ops: number[][];
  private readonly samples: Map<string, unknown>;

  constructor(
    private readonly subject: LoadedSubject,
    private readonly history: History,
    processes = 0,
  ) {
    const labels = [...new Set(history.columns.process)].map((id) => history.values.get(id));
    const areNumbers = labels.every(
      (label) => Number.isInteger(label) && (label as number) >= 0 && (label as number) < processes,
    );
    const numberOf = new Map(
      labels.map((label, index) => [history.values.intern(label), areNumbers ? (label as number) : index]),
    );
    this.ops = Array.from({ length: Math.max(processes, labels.length) }, () => []);
    history.columns.process.forEach((id, op) => {
      this.ops[numberOf.get(id) as number].push(op);
    });
    for (const ops of this.ops) ops.sort((a, b) => history.call[a] - history.call[b]);
    this.samples = new Map(
      Array.from(subject.arbitraries, ([f, arbitrary]) => [f, fc.sample(arbitrary, { seed: 0, numRuns: 1 })[0]]),
    );
  }

  get processes(): number {
    return this.ops.length;
  }

  /** All of one process's calls. It releases what it holds, if it `has` a release. */
  scriptOf(process: number, has: readonly string[]): Call[] {
    return this.callsOf(this.ops[process], has);
  }

  /** Small scenarios of the calls that led up to the failure, with values counted from 1 again. */
  excerpts(culprit: Operation | undefined, callable: readonly string[][]): Scenario[] {
    const { history, subject } = this;
    const culpritOp = culprit?.line === undefined ? -1 : history.columns.line.indexOf(culprit.line);
    const end = culpritOp < 0 ? Infinity : history.return[culpritOp];
    const before = this.ops.map((ops) => ops.filter((op) => history.call[op] <= end));
    const scenarios = WINDOWS.map((length) =>
      before.map((ops, process) => this.callsOf(ops.slice(-length), callable[process])),
    );
    return scenarios.map((scenario) => compacted(subject, compacted(subject, scenario, 'value'), 'version'));
  }

  private callsOf(ops: readonly number[], has: readonly string[]): Call[] {
    const { history, samples } = this;
    const { signatures } = this.subject;
    const tries = triesOf(signatures);
    const calls = ops.flatMap((op) => {
      const { f, args: recorded = [], result } = history.operation(op);
      const args = samples.has(f) ? (like(samples.get(f), recorded) as unknown[]) : recorded;
      // A try that failed then may succeed now.
      const failed = has.includes(tries[f]) && result === false;
      return failed
        ? [
            { f, args },
            { f: tries[f], args },
          ]
        : { f, args };
    });
    return paired(calls, signatures, has);
  }
}
