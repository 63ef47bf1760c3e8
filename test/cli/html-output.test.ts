import { existsSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dataOf, kvHistory, op, scratch } from '../report/html/support.js';

const { linpoint, write, read, path } = scratch();
const good = write('good.jsonl', { model: 'kv' }, kvHistory(4));
const bad = write('my bad.jsonl', {}, kvHistory(4, { staleAt: 3 }));

test('the page lists every input, with a command for each, and --json stays JSON', () => {
  const { status, stdout } = linpoint(
    'check',
    good,
    bad,
    'absent',
    '--model',
    'kv',
    '--json',
    '--html',
    'new/page.html',
  );
  expect([status, stdout.trim().split('\n').map(JSON.parse).length]).toEqual([1, 3]);
  expect(dataOf(read('new/page.html')).index.entries.map(({ outcome, command }) => [outcome, command])).toEqual([
    ['linearizable', 'npx linpoint check good.jsonl --model kv'],
    ['violation', "npx linpoint check 'my bad.jsonl' --model kv"],
    ['error', undefined],
  ]);
});

test("a user's keys can be filtered by, and a model that never returns does not hang the page", () => {
  const model = (step) => `export default { init: () => null, key: ({ args }) => args[0], operations: { ${step} } };`;
  const drawingWith = (step) => {
    writeFileSync(path('model.mjs'), model(step));
    const file = write('own.jsonl', {}, [op(0, 'touch', ['a'], null, 1, 2)]);
    const { status } = linpoint('check', file, '--model', './model.mjs', '--timeout', '4s', '--html', 'own.html');
    return [status, dataOf(read('own.html')).details[0].drawing.operations[0].keys];
  };
  expect(drawingWith('touch: (state, key) => ({ state })')).toEqual([0, ['key "a"']]);
  expect(drawingWith('touch(state, key) { for (;;); }')).toEqual([3, undefined]);
});

test.each([
  ['.', 'it is a folder'],
  [`${good}/page.html`, 'a part of the path is not a folder'],
  [good, 'it would replace a file'],
])('--html %s is refused before the check', (target, cause) => {
  const before = read(good);
  const { status, stdout, stderr } = linpoint('check', bad, '--model', 'kv', '--html', target);
  expect([status, stdout, read(good)]).toEqual([2, '', before]);
  expect(stderr).toContain(cause);
});

test.runIf(existsSync('/dev/full'))('a full disk does not lose a violation', () => {
  const { status, stdout, stderr } = linpoint('check', bad, '--model', 'kv', '--html', '/dev/full');
  expect([status, stdout.includes('not linearizable')]).toEqual([1, true]);
  expect(stderr).toContain('the disk is full');
});
