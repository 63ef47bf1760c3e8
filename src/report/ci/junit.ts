import { shortened } from '../phrases.js';
import { asCode, escapeMarkup, safeLine } from '../safe-text.js';
import { clipped, headlineOf, type TestCase, wholeTextOf } from './test-case.js';

/** GitLab takes files of up to 30 MB, and a character here can take five bytes. */
const ROOM_FOR_TEXT = 4_000_000;
const LONGEST_TEXT = 200_000;
const LEAST_TEXT = 500;
const LONGEST_MESSAGE = 1000;

/** The text is already free of control characters, which XML cannot hold even as references. */
function xmlText(text: string): string {
  // Jenkins and GitLab would attach the file that follows "[[ATTACHMENT|".
  return escapeMarkup(text).replace(/[\ufffe\uffff]|(?<=\[\[ATTACHMENT)\|/g, asCode);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${xmlText(safeLine(String(value)))}"`)
    .join('');
}

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

/** An undecided check is an error: services show a skipped test as green. */
function elementOf({ outcome }: TestCase): 'system-out' | 'failure' | 'error' {
  return outcome === 'linearizable' ? 'system-out' : outcome === 'violation' ? 'failure' : 'error';
}

function bodyOf(testCase: TestCase, longest: number): string {
  const { outcome, reason } = testCase;
  const element = elementOf(testCase);
  const type = outcome === 'unknown' ? 'undecided' : (reason ?? outcome);
  const message = [headlineOf(testCase).slice(2), testCase.cause].filter(Boolean).join('. ');
  const details = element === 'system-out' ? '' : attributes({ type, message: shortened(message, LONGEST_MESSAGE) });
  // GitLab shows only the body, so that repeats the message.
  return `<${element}${details}>${xmlText(clipped(wholeTextOf(testCase), longest))}</${element}>`;
}

/** GitLab drops a case whose name it has seen, which could hide a failure behind a pass. */
function distinctNames(cases: readonly TestCase[]): string[] {
  const counts = new Map<string, number>();
  return cases.map(({ name }) => {
    let distinct = name;
    while (counts.has(distinct)) {
      const count = (counts.get(name) as number) + 1;
      counts.set(name, count);
      distinct = `${name} (${count})`;
    }
    counts.set(distinct, 1);
    return distinct;
  });
}

/** One suite, with only what Jenkins's junit-10.xsd allows. `command` is the name of linpoint's command. */
export function junitXml(command: string, cases: readonly TestCase[], started: Date): string {
  const count = (element: string): number => cases.filter((testCase) => elementOf(testCase) === element).length;
  const [failures, errors] = [count('failure'), count('error')];
  const share = Math.floor(ROOM_FOR_TEXT / Math.max(1, failures + errors));
  const longest = Math.max(LEAST_TEXT, Math.min(LONGEST_TEXT, share));
  const names = distinctNames(cases);
  const entries = cases.map((testCase, at) => ({
    name: names[at],
    time: seconds(testCase.milliseconds),
    body: bodyOf(testCase, longest),
  }));
  // Jenkins fails a build whose report has no case.
  if (cases.length === 0) entries.push({ name: 'nothing to check', time: seconds(0), body: '<skipped/>' });
  const totals = {
    tests: entries.length,
    failures,
    errors,
    time: seconds(Math.max(0, Date.now() - started.getTime())),
  };
  const suite = {
    name: `linpoint ${command}`,
    ...totals,
    skipped: entries.length - cases.length,
    timestamp: started.toISOString().slice(0, 19),
  };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: 'linpoint', ...totals })}>`,
    `  <testsuite${attributes(suite)}>`,
    ...entries.map(
      ({ name, time, body }) =>
        `    <testcase${attributes({ classname: `linpoint.${command}`, name, time })}>\n      ${body}\n    </testcase>`,
    ),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}
