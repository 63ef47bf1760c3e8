import { countText, numberText } from '../phrases.js';
import { clipped, gravestFirst, headlineOf, OUTCOMES, type Outcome, type TestCase, wholeTextOf } from './test-case.js';

const LONGEST_TEXT = 20_000;
const MOST_IN_FULL = 20;

const TALLIES: Record<Outcome, string> = {
  fault: 'ended by a fault in linpoint',
  violation: 'failed',
  'bad-input': 'not checked',
  unknown: 'undecided',
  linearizable: 'passed',
};

/** Users' text goes nowhere but inside a fence that it cannot close, so it is never taken for Markdown or HTML. */
function fenced(text: string): string {
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}text\n${text}\n${fence}\n\n`;
}

function folded(title: string, cases: readonly TestCase[], textOf: (testCase: TestCase) => string): string[] {
  if (cases.length === 0) return [];
  const list = fenced(clipped(cases.map(textOf).join('\n'), LONGEST_TEXT));
  return [`<details><summary>${title}</summary>\n\n${list}</details>\n\n`];
}

/** Markdown for the page of a GitHub Actions run, of at most `room` bytes. */
export function stepSummary(command: string, cases: readonly TestCase[], room: number): string {
  const tallies = OUTCOMES.flatMap((outcome) => {
    const count = cases.filter((testCase) => testCase.outcome === outcome).length;
    return count === 0 ? [] : `${numberText(count)} ${TALLIES[outcome]}`;
  });
  const passes = cases.filter(({ outcome }) => outcome === 'linearizable');
  const problems = gravestFirst(cases).slice(0, cases.length - passes.length);
  const rest = problems.slice(MOST_IN_FULL);
  const sections = [
    `\n### ${problems.length > 0 ? '❌' : '✅'} linpoint ${command}: ${tallies.join(', ') || 'nothing to check'}\n\n`,
    ...problems.slice(0, MOST_IN_FULL).map((problem) => fenced(clipped(wholeTextOf(problem), LONGEST_TEXT))),
    ...folded(countText(rest.length, 'more problem'), rest, headlineOf),
    ...folded(`${numberText(passes.length)} passed`, passes, ({ text }) => text),
  ];
  const ending = 'The rest did not fit here: see the log.\n';
  let summary = '';
  for (const section of sections) {
    if (Buffer.byteLength(summary + section + ending) > room) return summary && summary + ending;
    summary += section;
  }
  return summary;
}
