import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { EXIT, gravest } from '../../src/cli/exit-code.js';
import { durationFlag, integerFlag, sizeFlag } from '../../src/cli/flags.js';
import { hardCounter } from '../checkers/support/checked.js';
import { answersOf, linpoint, MAIN } from '../support/command.js';

const HARD = [{ linpoint: 1, model: 'counter' }, ...hardCounter()].map((line) => JSON.stringify(line)).join('\n');

test.each([
  ['', /name a command/],
  ['chekc h.jsonl', /unknown command "chekc"\. Did you mean "check"/],
  ['check h.jsonl --modle set', /"modle"\. Did you mean "--model"/],
  ['check h.jsonl --timeout 5', /--timeout needs an amount above 0 and a unit/],
  ['check h.jsonl --timeout', /--timeout needs a value/],
  ['queue.js run', /The command comes first, as in "linpoint run queue.js"/],
  ['queue.js', /The commands are check, run, /],
  ['run my queue.js', /run takes one subject\. Put a path with spaces in quotes/],
  ['run treap --model set', /The subject's file gives its "model"/],
  ['run treap --time 5s', /A run lasts for --ops operations/],
  ['run nothing.js', /^linpoint: there is no subject at nothing\.js/],
  ['replay examples/subjects/counter.js', /replay takes saved failures/],
  ['check cas-register', /a model goes after --model: --model cas-register/],
  ['check examples/subjects/counter.js', /A subject goes to "linpoint run"/],
])('"linpoint %s" is bad usage', (words, message) => {
  const { status, stdout, stderr } = linpoint(words);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a saved deadlock passes check, with a pointer to replay', () => {
  const { status, stdout } = linpoint('check histories/lock-lost-wakeup.jsonl');
  expect(stdout).toMatch(/saved for the reason "deadlock".*linpoint replay/);
  expect(status).toBe(0);
});

test('a reader that closes both outputs does not change the exit code', async () => {
  const child = spawn(process.execPath, [MAIN, 'check', 'nothing.jsonl', 'examples/histories']);
  child.stdout.destroy();
  child.stderr.destroy();
  expect(await once(child, 'exit')).toEqual([1, null]);
});

describe('a check that runs out', () => {
  test('of time is undecided, and says how far it got and what to try', () => {
    const { status, stdout } = linpoint('check - --timeout 1s', { input: HARD });
    expect(status).toBe(3);
    expect(stdout).toMatch(/undecided, out of time[\s\S]*longer --timeout/);
  });

  test('of memory is undecided', () => {
    const run = linpoint('check - --max-memory 75MB --json', { input: HARD });
    expect(run.status).toBe(3);
    expect(answersOf(run)).toMatchObject([{ verdict: 'unknown', reason: 'memory', reached: { open: 41 } }]);
  });
});

test('the exit code is the gravest', () => {
  expect(gravest([])).toBe(0);
  expect(gravest([EXIT.linearizable, EXIT.unknown])).toBe(3);
  expect(gravest([EXIT.unknown, EXIT.badInput])).toBe(2);
  expect(gravest([EXIT.badInput, EXIT.violation, EXIT.unknown])).toBe(1);
  expect(gravest([EXIT.violation, EXIT.fault])).toBe(4);
});

test('durations, sizes and counts read as people write them', () => {
  const [duration, size, count] = [durationFlag('t', ''), sizeFlag('m', ''), integerFlag('n', '', 1)].map(
    (flag) => flag.coerce,
  );
  expect(['500ms', '20s', '1.5M', '2 h', ['1s', '2s']].map(duration)).toEqual([500, 20_000, 90_000, 7_200_000, 2000]);
  expect(['512MB', '4gb', '1GiB', '2g'].map(size)).toEqual([2 ** 29, 2 ** 32, 2 ** 30, 2 ** 31]);
  expect(['7', '1e6', '1_000', '1,000'].map(count)).toEqual([7, 1e6, 1000, 1000]);
  for (const typed of ['5', '0s', '-1s', '1constructor', '']) expect(() => duration(typed)).toThrow(/--t needs/);
  for (const typed of ['0', '1.5', 'many', '']) expect(() => count(typed)).toThrow(/--n needs a whole number/);
});

test('help gives each example whole, on a line of its own', () => {
  expect(linpoint('convert --help').stdout).toMatch(
    /^ {2}npx linpoint convert store\/latest --model cas-register --out h\.jsonl$/m,
  );
});
