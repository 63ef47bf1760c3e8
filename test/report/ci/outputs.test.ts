import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../checkers/input-error.js';
import { annotations } from '../../../src/report/ci/annotations.js';
import { junitXml } from '../../../src/report/ci/junit.js';
import { stepSummary } from '../../../src/report/ci/step-summary.js';
import { caseOf, caseOfError, clipped } from '../../../src/report/ci/test-case.js';
import { safeLine, safeText } from '../../../src/report/safe-text.js';
import { outcomesOf, parseXml } from '../../support/junit.js';

const made = (name, verdict, text = `✗ ${name}: ${verdict}`, more = {}) =>
  caseOf({ name, answer: { verdict, file: name }, text, milliseconds: 1500, ...more });
const many = (count, verdict, text) => Array.from({ length: count }, (_, at) => made(`h${at}`, verdict, text));
const suiteOf = (cases) => parseXml(junitXml('check', cases, new Date())).children[0];
const anywhere = (place) => place;

const PIECES = [
  ...'<>&"\'%,:`#[\n\r\t \0\x1b\x85\u2028\ufffe\uffff😀a',
  '\ud800',
  ']]>',
  '::error::',
  '##[',
  '```',
  '%0A',
];
const awkward = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 30 });
const forAll = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 500 });

test('any text gives well-formed XML, and reads back', () => {
  forAll(awkward, awkward, (name, text) => {
    const suite = suiteOf([made(name, 'violation', text), caseOfError(`${name}!`, new InputError(text))]);
    expect(outcomesOf(suite)).toEqual(['failure violation', 'error bad-input']);
    const legal = (given) => given.replaceAll('\ufffe', '\\ufffe').replaceAll('\uffff', '\\uffff');
    expect(suite.children[0].name).toBe(legal(safeLine(name)));
    expect(suite.children[0].children[0].text).toBe(legal(safeText(text)));
  });
});

test('no two cases share a name, and no text asks for an attachment', () => {
  const suite = suiteOf(
    ['a', 'a (2)', 'a', 'a', 'a (3)'].map((name) => made(name, 'linearizable', '[[ATTACHMENT|x]]')),
  );
  expect(new Set(suite.children.map(({ name }) => name)).size).toBe(5);
  expect(suite.children[0].children[0].text).not.toContain('[[ATTACHMENT|');
});

test('a fault of our own is an error, and no input at all is a skipped case', () => {
  expect(outcomesOf(suiteOf([caseOfError('a', new TypeError('oops'))]))).toEqual(['error fault']);
  expect(suiteOf([])).toMatchObject({ tests: '1', skipped: '1', failures: '0' });
});

test('a cut keeps the verdict and the command, and never halves a character', () => {
  const text = `✗ first\n${'😀'.repeat(5000)}\n  To see it again: linpoint replay f`;
  for (const longest of [500, 501, 502, 503, 4096]) {
    expect(clipped(text, longest)).toMatch(/^✗ first\n.*cut short.*linpoint replay f$/s);
    expect(clipped(text, longest).length).toBeLessThanOrEqual(longest);
    expect(clipped('😀'.repeat(5000), longest).isWellFormed()).toBe(true);
  }
});

test("many long failures stay within GitLab's 30 MB", () => {
  const cases = Array(400).fill(made('a', 'violation', `✗ a\n${'│'.repeat(100_000)}`));
  expect(Buffer.byteLength(junitXml('check', cases, new Date()))).toBeLessThan(30e6);
});

test('no text starts a workflow command, and JSON keeps its meaning', () => {
  forAll(awkward, (text) => {
    expect(safeText(text)).not.toMatch(/##\[|^\s*::.*::/m);
    expect(JSON.parse(safeLine(JSON.stringify(text)))).toBe(text);
  });
  expect(safeText('##vso[task.complete]')).toBe('##vso\\u005btask.complete]');
  expect(safeText('::1 is an address')).toBe('::1 is an address');
});

test('an annotation is one line, whose parts the runner reads back', () => {
  forAll(awkward, awkward, (name, text) => {
    const testCase = made(name, 'violation', text);
    const [command] = annotations([testCase], anywhere);
    const [, file, message] = /^::error file=([^,:\r\n]*),title=[^,:\r\n]*::([^\r\n]*)$/.exec(command);
    expect(decodeURIComponent(file)).toBe(safeLine(name));
    expect(decodeURIComponent(message)).toBe(testCase.text);
  });
});

test('past ten annotations, violations come first and the last lists the rest', () => {
  const commands = annotations(
    [...many(12, 'unknown'), ...many(5, 'linearizable'), made('bad', 'violation')],
    anywhere,
  );
  expect(commands).toHaveLength(10);
  expect(commands[0]).toContain('file=bad,');
  expect(commands[9]).toMatch(/4 more problems::.*h8.*h11/);
  expect(annotations(many(10, 'unknown'), anywhere)[9]).toContain('file=h9,');
});

test("a campaign's subject is one case, and each of its failures an annotation", () => {
  const failures = ['f1', 'f2'].map((name) => ({
    name,
    answer: { verdict: 'violation' },
    text: `✗ ${name}`,
    command: `replay ${name}`,
  }));
  const subject = made('stack', 'violation', '✗ stack', { failures });
  expect(suiteOf([subject]).children.map(({ children }) => children[0].text)).toEqual([
    expect.stringMatching(/replay f1.*replay f2/s),
  ]);
  expect(annotations([subject], anywhere)).toHaveLength(2);
});

test("users' text cannot leave its fence in the summary", () => {
  forAll(awkward, (text) => {
    const summary = stepSummary('check', [made('a', 'violation', text)], 2 ** 20);
    const [, fence, inside] = /^\n### ❌ linpoint check: 1 failed\n\n(`{3,})text\n(.*)\n\1\n\n$/s.exec(summary);
    expect(inside).toBe(safeText(text));
    expect(inside).not.toContain(fence);
  });
});

test('a summary fits the room that is left, and says what it leaves out', () => {
  const cases = many(50, 'violation', '│'.repeat(50_000));
  for (const room of [2 ** 20, 100_000, 1000]) {
    const summary = stepSummary('check', cases, room);
    expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(room);
    expect(summary).toMatch(/50 failed.*did not fit/s);
  }
  expect(stepSummary('check', cases, 10)).toBe('');
});
