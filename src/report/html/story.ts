import type { CheckResult } from '../../../checkers/verdict.js';
import { failureParagraphs } from '../explore-text.js';
import { countText } from '../phrases.js';
import type { Evidence, Report } from '../report.js';
import type { Exploration } from '../results.js';
import { safeLine, safeText } from '../safe-text.js';
import { statesSentence, undecidedSentences, violationSentence } from '../sentences.js';
import { exceptionLines, hangLines } from '../subject-text.js';

/** A report in words. */
export interface Story {
  heading: string;
  facts: string;
  sentence: string;
  notes: string[];
}

/** Every field that a command may add to its answer. */
export type AnyAnswer = Partial<Exploration> & { hints?: string[] };

/** The page says what the terminal does: "✗ name: heading (facts)". */
function headlineParts(name: string, headline: string, verdict: string): Pick<Story, 'heading' | 'facts'> {
  const start = `${safeLine(name)}: `;
  const rest = headline.includes(start) ? headline.slice(headline.indexOf(start) + start.length) : verdict;
  const [, heading = rest, facts = ''] = /^(.*?) \((.*)\)$/.exec(rest) ?? [];
  return { heading, facts };
}

export function checkSentences(result: CheckResult): string[] {
  if (result.verdict === 'unknown') return undecidedSentences(result);
  if (result.verdict === 'violation') return [violationSentence(result), statesSentence(result) ?? []].flat();
  const all = result.operations === 1 ? 'the one operation' : `all ${countText(result.operations, 'operation')}`;
  return [`Some order, in which each takes effect between its call and its return, explains ${all}.`];
}

function causeOf(answer: AnyAnswer, evidence: Evidence | undefined): string[] {
  const whole = { operations: 0, warnings: [], verdict: 'violation' as const, ...answer };
  const isScheduled = answer.trace || answer.stuck || (answer.reason === 'race' && answer.races?.length);
  if (isScheduled) return failureParagraphs({ ...whole, evidence, trace: undefined })[0];
  const checked = evidence?.result.verdict === 'violation' ? checkSentences(evidence.result) : [];
  if (answer.exception) return [...exceptionLines(answer.exception), ...checked];
  if (answer.reason === 'hang') return ['A worker hung, so there is no verdict.', ...hangLines(whole)];
  return evidence && evidence.result.verdict === answer.verdict ? checkSentences(evidence.result) : [];
}

const firstParagraph = (lines: readonly string[]): string[] => lines.slice(0, [...lines, ''].indexOf(''));

export function storyOf({ name, answer: fields, text, evidence, failures }: Report): Story {
  const answer = fields as AnyAnswer;
  const [headline, ...rest] = safeText(text).split('\n');
  const body = rest.map((line) => line.replace(/^ {2}/, ''));
  const parts = headlineParts(name, headline, fields.verdict);
  // A campaign's failures tell their own stories.
  const cause = failures ? [] : causeOf(answer, evidence);
  if (cause.length === 0) {
    const [sentence = '', ...notes] = failures?.length ? firstParagraph(body) : body.filter((line) => line !== '');
    return { ...parts, sentence, notes };
  }
  // The text about a subject begins with how the history came about.
  const origin = answer.subject === undefined ? [] : firstParagraph(body);
  const notes = [
    ...cause.slice(1),
    ...(origin.includes(cause[0]) || origin.length === 0 ? [] : [origin.join(' ')]),
    ...(answer.warnings ?? []).map((warning) => `Warning: ${safeLine(warning)}`),
    ...(answer.hints ?? []).map((hint) => `Hint: ${safeLine(hint)}`),
  ];
  return { ...parts, sentence: cause[0], notes };
}
