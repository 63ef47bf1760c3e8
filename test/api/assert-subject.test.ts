import { AssertionError } from 'node:assert';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { assertSubject } from '../../dist/src/index.js';
import { enterScratchFolder } from '../support/scratch.js';

const example = (name) => readFileSync(resolve(import.meta.dirname, '../../examples/subjects', name), 'utf8');
const QUICK = { seed: 1, workers: 2, schedules: 200, run: { ops: 200 } };
const asyncCounter = (step) => `export default {
  model: 'counter',
  create: async () => new Int32Array(new SharedArrayBuffer(4)),
  attach: (total) => ({ fetchAdd: async (n) => Atomics.add(total, 0, ${step}) }),
};`;

test('a failure is saved, is replayed first from then on, and belongs to its subject alone', async () => {
  enterScratchFolder({
    'package.json': '{}',
    'a.mjs': example('counter-lost-update.js'),
    'b.mjs': example('counter.js'),
  });
  const found = await assertSubject('a.mjs', QUICK).catch((error) => error);
  expect(found).toBeInstanceOf(AssertionError);
  expect(found.message).toMatch(/a.mjs:8.*linpoint replay linpoint-failures\/a-explore-1.jsonl$/s);
  await expect(assertSubject('a.mjs', { ...QUICK, seed: 2 })).rejects.toThrow('The saved schedule fails again');
  expect(readdirSync('linpoint-failures')).toEqual(['a-explore-1.jsonl']);

  const saved = readFileSync('linpoint-failures/a-explore-1.jsonl', 'utf8');
  writeFileSync('linpoint-failures/fixed.jsonl', saved.replace('a.mjs', 'b.mjs'));
  writeFileSync('linpoint-failures/moved.jsonl', saved.replace('a.mjs', 'gone.mjs'));
  const { results, warnings } = await assertSubject('b.mjs', { ...QUICK, time: 500 });
  expect(results).toMatchObject([
    { file: 'linpoint-failures/fixed.jsonl', replayed: 'not-reproduced' },
    { coverage: {} },
    { operations: 200 },
  ]);
  expect(warnings[0]).toMatch(/moved.jsonl was not replayed/);
});

test('a subject with an async create is told to leave out explore, and then fails by run', async () => {
  enterScratchFolder({ 'package.json': '{}', 'twice.mjs': asyncCounter('2 * n'), 'campaign/failures/.keep': '' });
  await expect(assertSubject('twice.mjs', QUICK)).rejects.toThrow('Pass { explore: false }');
  await expect(assertSubject('twice.mjs', { ...QUICK, explore: false, failures: 'campaign' })).rejects.toThrow(
    /not linearizable.*linpoint replay campaign\/failures\/twice-run-1.jsonl$/s,
  );
});

test('undecided, a damaged failure, nothing to do and an abort are no passes', async () => {
  enterScratchFolder({
    'b.mjs': example('counter.js'),
    'slow.mjs': asyncCounter('n').replace(
      "'counter'",
      'class { fetchAdd() { for (;;); } }, operations: (fc) => ({ fetchAdd: fc.constant([1]) })',
    ),
    'damaged/f.jsonl': '{"linpoint":1}\n{"f":',
  });
  await expect(assertSubject('slow.mjs', { ...QUICK, explore: false, timeout: 1 })).rejects.toThrow('undecided');
  await expect(assertSubject('b.mjs', { failures: 'damaged' })).rejects.toThrow(/f.jsonl: line 2/);
  await expect(assertSubject('b.mjs', { explore: false, run: false })).rejects.toThrow('nothing to test');
  await expect(assertSubject('b.mjs', { signal: AbortSignal.abort(new Error('enough')) })).rejects.toThrow('enough');
});
