import { expect, test } from 'vitest';
import { explore, run } from '../../dist/src/index.js';
import { linpointIn } from '../support/command.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();
const small = { workers: 2, seed: 1 };
const NEST = 'const nest = (n, v) => { while (n-- > 0) v = n % 2 ? [v] : { next: v }; return v; };';
const deep = (depth, leaf) =>
  subject(
    `model: { init: 0, operations: { list: () => ({ result: nest(${depth}, 1) }) } },
     attach: (a) => ({ list: () => nest(${depth}, Atomics.load(a, 0) + ${leaf}) })`,
    NEST,
  );

test('a result at the limit passes, and one past it is refused', async () => {
  for (const [command, size] of [
    [run, { ops: 4 }],
    [explore, { schedules: 3, ops: 1 }],
  ]) {
    expect((await command(deep(1000, 1), { ...small, ...size })).verdict).toBe('linearizable');
    await expect(command(deep(1001, 1), { ...small, ...size })).rejects.toThrow(/list returned.*limit of 1000/);
  }
});

test('a wrong result at the limit gets through the report, the file and its replay', () => {
  const linpoint = linpointIn(folder);
  const found = linpoint('explore', deep(1000, 2), '--seed', '1', '--out', 'deep.jsonl', '--html', 'deep.html');
  expect([found.status, found.stderr]).toEqual([1, 'The page is at deep.html\n']);
  expect(JSON.parse(linpoint('replay', 'deep.jsonl', '--json').stdout).replayed).toBe('saved-schedule');
});

test('a part of a result that JSON cannot hold is a mistake in the subject, not a violation', async () => {
  const path = subject(`model: { init: 0, operations: { tags: () => ({ result: { all: [] } }) } },
    attach: (a) => ({ tags: () => ({ all: [Symbol()] }) })`);
  await expect(run(path, { ...small, ops: 4 })).rejects.toThrow(
    /tags returned a value that holds a value of type symbol/,
  );
});

test('an operation that changes its argument does not change the next call', async () => {
  const path = subject(`model: { init: 0, operations: { size: (_, list) => ({ result: list.length }) } },
    operations: { size: [[[1, 2]]] }, attach: () => ({ size: (list) => list.splice(0).length })`);
  expect((await run(path, { ...small, ops: 10 })).verdict).toBe('linearizable');
});

test('a Set that the model gives too is refused, though it comes only sometimes, and under self it gets a warning', async () => {
  const fields = `operations: { tags: [[0], [1]] }, attach: (a) => ({ tags: (n) => tags(n + Atomics.load(a, 0)) })`;
  const withModel = (model) => subject(`model: ${model}, ${fields}`, 'const tags = (n) => (n ? new Set([n]) : null);');
  const own = withModel('{ init: 0, operations: { tags: (_, n) => ({ result: tags(n) }) } }');
  await expect(run(own, { ...small, ops: 20 })).rejects.toThrow(/of type Set.*Convert it/);
  await expect(explore(own, { ...small, schedules: 20 })).rejects.toThrow(/of type Set.*Convert it/);
  const { warnings } = await explore(withModel("'self'"), { ...small, schedules: 20 });
  expect(warnings).toContainEqual(expect.stringContaining('contents are not compared'));
});
