import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import yargs from 'yargs';
import { builder } from '../../src/cli/check.js';
import { checkOnThreads } from '../../src/cli/check-pool.js';
import { plainFlags } from '../../src/cli/quick-check.js';
import { completed } from '../formats/support.js';
import { answersOf, linpoint } from '../support/command.js';
import { scratchFolders } from '../support/scratch.js';

const folderOf = scratchFolders();
const [GOOD, BAD] = [1, 2].map((seen) => completed('write 1', `read nil => ${seen}`));

describe('without yargs', () => {
  test.each([
    'a 007 --json',
    '--independent a --model KV --init "" --nil-read Unknown b',
    'a --capacity 1_000 --format text --timeout 2m --max-memory 1GB',
  ])('%s means what it does to yargs', async (line) => {
    const words = line.split(' ');
    const parser = yargs(['check', ...words]).parserConfiguration({ 'parse-positional-numbers': false });
    const { _, $0, outputs, ...parsed } = await parser.command('check [files..]', '', builder).parseAsync();
    const inCamelCase = Object.fromEntries(Object.entries(parsed).filter(([name]) => !name.includes('-')));
    expect(plainFlags(words)).toEqual(inCamelCase);
  });

  test.each([
    '--json',
    'a --help',
    'a --json false',
    'a --no-independent',
    'a --model ./model.js',
    'a --model=kv',
    'a --model',
    'a --init -1',
    'a --timeout soon',
    'a --model kv --model set',
    'a --html out.html',
    'a -- b',
  ])('%s is left to yargs', (line) => expect(plainFlags(line.split(' '))).toBeUndefined());
});

describe('on several threads', () => {
  test('each file gets its own report, or is left to be checked alone', async () => {
    const folder = folderOf({ good: GOOD, bad: BAD, damaged: '{:type' });
    const tasks = ['damaged', 'good', 'bad'].map((name) => ({ file: join(folder, name), isRun: false }));
    const reports = await Promise.all(checkOnThreads(tasks, { model: 'register' }, 2).values());
    expect(reports).toMatchObject([
      undefined,
      { model: 'register', answer: { verdict: 'linearizable' } },
      { answer: { verdict: 'violation' }, text: expect.stringContaining('only 1 would have been legal') },
    ]);
    expect(await Promise.all(checkOnThreads(tasks.slice(1), { maxMemory: 1 }, 1).values())).toEqual([
      undefined,
      undefined,
    ]);
  });

  test('large files are reported in order, among small ones and errors', () => {
    const large = (text) => text + ' '.repeat(2 ** 22);
    const cwd = folderOf({ 'a.edn': large(BAD), 'b.edn': GOOD, 'c.edn': large(`${GOOD}]`), 'd.edn': large(GOOD) });
    const run = linpoint('check . --json', { cwd });
    expect([run.status, ...answersOf(run).map(({ verdict, error }) => verdict ?? error.slice(0, 6))]).toEqual([
      1,
      'violation',
      'linearizable',
      'line 5',
      'linearizable',
    ]);
  });
});
