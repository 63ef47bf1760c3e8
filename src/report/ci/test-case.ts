import { InputError } from '../../../checkers/input-error.js';
import type { CheckResult } from '../../../checkers/verdict.js';
import { type Answer, type Report, textWithCommand } from '../report.js';
import type { SubjectResult } from '../results.js';
import { safeLine, safeText } from '../safe-text.js';
import { violationSentence } from '../sentences.js';
import { type Place, placeOf } from './place.js';

/** Gravest first, as with exit codes. */
export const OUTCOMES = ['fault', 'violation', 'bad-input', 'unknown', 'linearizable'] as const;

export type Outcome = (typeof OUTCOMES)[number];

/** What a CI service is told about one file or subject. It is all text, so that no history is kept alive. */
export interface TestCase {
  name: string;
  outcome: Outcome;
  reason?: string;
  /** One sentence on what went wrong. */
  cause?: string;
  /** The whole report. Its first line is the verdict, and its last the command that shows a failure again. */
  text: string;
  milliseconds: number;
  place?: Place;
  /** Of a campaign: each distinct failure. */
  failures: TestCase[];
}

function causeOf(answer: Answer): string | undefined {
  const { exception, culprit } = answer as SubjectResult;
  return exception?.message ?? (culprit && violationSentence(answer as CheckResult));
}

export function caseOf(report: Report): TestCase {
  const { name, answer, milliseconds } = report;
  return {
    name: safeLine(name),
    outcome: answer.verdict,
    reason: answer.reason,
    cause: causeOf(answer),
    text: safeText(textWithCommand(report)),
    milliseconds,
    place: answer.verdict === 'linearizable' ? undefined : placeOf(answer),
    failures: (report.failures ?? []).map(caseOf),
  };
}

export function caseOfError(name: string, error: unknown): TestCase {
  const isBadInput = error instanceof InputError;
  const cause = isBadInput ? error.message : `a fault in linpoint itself: ${(error as Error)?.stack ?? error}`;
  return {
    name: safeLine(name),
    outcome: isBadInput ? 'bad-input' : 'fault',
    cause: cause.split('\n', 1)[0],
    text: safeText(`! ${safeLine(name)}: no verdict\n${cause.replace(/^/gm, '  ')}`),
    milliseconds: 0,
    place: { file: name, line: isBadInput ? error.line : undefined },
    failures: [],
  };
}

export const headlineOf = ({ text }: TestCase): string => text.split('\n', 1)[0];

export const wholeTextOf = (testCase: TestCase): string =>
  [testCase, ...testCase.failures].map(({ text }) => text).join('\n\n');

export const gravestFirst = (cases: readonly TestCase[]): TestCase[] =>
  cases.toSorted((a, b) => OUTCOMES.indexOf(a.outcome) - OUTCOMES.indexOf(b.outcome));

const CUT = '\n  … (cut short: the log has it all)\n';

/** At most `longest` UTF-16 units. It keeps the end, where the replay command is, and whole lines where it can. */
export function clipped(text: string, longest: number): string {
  if (text.length <= longest) return text;
  const tail = text.slice(-Math.floor(longest / 4)).replace(/^.*\n|^\p{Cs}/u, '');
  const head = text.slice(0, longest - tail.length - CUT.length).replace(/\n.{0,200}$|\p{Cs}$/u, '');
  return head + CUT + tail;
}
