import { countText, shortened } from '../phrases.js';
import { safeLine } from '../safe-text.js';
import type { Place } from './place.js';
import { clipped, gravestFirst, headlineOf, type TestCase } from './test-case.js';

/** GitHub keeps a step's first 10 errors, and 4,096 characters of each. It drops the rest without a word. */
const MOST_ANNOTATIONS = 10;
const LONGEST_MESSAGE = 4096;
const LONGEST_TITLE = 200;

// The runner undoes exactly these escapes: see ActionCommand.cs in actions/runner.
const dataText = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const propertyText = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent);

function errorCommand(title: string, message: string, place?: Place): string {
  const properties = Object.entries({ ...place, title: shortened(title, LONGEST_TITLE) })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${propertyText(safeLine(String(value)))}`);
  return `::error ${properties.join(',')}::${dataText(clipped(message, LONGEST_MESSAGE))}`;
}

/** GitHub's workflow commands for all that did not pass. `inRepository` gives a place as GitHub knows it, if it does. */
export function annotations(cases: readonly TestCase[], inRepository: (place: Place) => Place | undefined): string[] {
  const problems = gravestFirst(
    cases.flatMap((testCase) => (testCase.failures.length > 0 ? testCase.failures : testCase)),
  ).filter(({ outcome }) => outcome !== 'linearizable');
  const shown = problems.slice(0, problems.length > MOST_ANNOTATIONS ? MOST_ANNOTATIONS - 1 : undefined);
  const rest = problems.slice(shown.length);
  const commands = shown.map((problem) =>
    errorCommand(
      `linpoint: ${headlineOf(problem).slice(2)}`,
      problem.text,
      problem.place && inRepository(problem.place),
    ),
  );
  if (rest.length === 0) return commands;
  return [
    ...commands,
    errorCommand(`linpoint: ${countText(rest.length, 'more problem')}`, rest.map(headlineOf).join('\n')),
  ];
}
