import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replay, run } from '../../dist/src/index.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, write, subject } = scratchPackage();
const LOST_UPDATE = 'histories/counter-lost-update.jsonl';
const linesOf = (file) => readFileSync(file, 'utf8').trim().split('\n').map(JSON.parse);

test.each(readdirSync('histories').filter((name) => name.endsWith('.jsonl')))('%s fails as it did', async (name) => {
  const [header, ...operations] = linesOf(`histories/${name}`);
  const result = await replay(`histories/${name}`, { time: 100_000 });
  expect(result).toMatchObject({ verdict: 'violation', reason: header.reason });
  // A change to the treap may move its bugs to other schedules.
  if (!header.subject.startsWith('treap')) expect(result).toMatchObject({ fits: true, counterexample: operations });
});

test('after a fix, the schedule no longer fits, and every other one is tried', async () => {
  const result = await replay(LOST_UPDATE, { subject: 'examples/subjects/counter.js', time: 100_000 });
  expect(result).toMatchObject({ verdict: 'linearizable', replayed: 'not-reproduced', fits: false });
  expect(result.coverage.completed).toBe(1);
});

test.each([
  ['lock-lost-wakeup', 'lock.js'],
  ['stack-aba', 'stack.js'],
  ['ring-buffer-early-release', 'ring-buffer.ts'],
  ['channel-lost-wakeup', 'channel.js'],
  ['rwlock-check-then-act', 'rwlock.js'],
  ['statistics-torn-read', 'statistics.js'],
])('the saved failure of %s passes once it is fixed', async (name, fixed) => {
  const result = await replay(`histories/${name}.jsonl`, { subject: `examples/subjects/${fixed}`, time: 200 });
  expect(result).toMatchObject({ verdict: 'linearizable', replayed: 'not-reproduced' });
});

test('a bug that has only moved is found again', async () => {
  const moved = subject('attach: (a) => ({ fetchAdd(n) { a[1]; a[2]; return (a[0] += n) - n; } })');
  const out = join(folder, 'moved.jsonl');
  const result = await replay(LOST_UPDATE, { subject: moved, out, time: 100_000 });
  expect(result).toMatchObject({ verdict: 'violation', replayed: 'other-schedule', file: LOST_UPDATE, savedTo: out });
  expect(await replay(out)).toMatchObject({ replayed: 'saved-schedule', fits: true });
});

test("run's failure is tried again, and made exact where the subject can be explored", async () => {
  const replayed = async (prefix) => {
    const path = subject(`operations: (fc) => ({ fetchAdd: fc.tuple(fc.constant(1n)) }),
      create: ${prefix} () => new Int32Array(new SharedArrayBuffer(64)),
      attach: (a, { process }) => ({ fetchAdd(n) { return Atomics.add(new BigInt64Array(a.buffer), process, n); } })`);
    const { file } = await run(path, { workers: 2, ops: 50, out: join(folder, 'run.jsonl') });
    return replay(file, { time: 100_000 });
  };
  expect(await replayed('')).toMatchObject({ replayed: 'made-exact', failedAgain: true, operations: 2 });
  expect(await replayed('async')).toMatchObject({ replayed: 'ran-again', reason: 'not-linearizable', operations: 50 });
});

function edited(change) {
  const [header, ...operations] = linesOf(LOST_UPDATE);
  change(header);
  return write('edited.jsonl', [header, ...operations].map((line) => JSON.stringify(line)).join('\n'));
}

test('a history that names no subject is checked', async () => {
  const result = await replay(edited((header) => delete header.subject));
  expect(result).toMatchObject({ replayed: 'checked', reason: 'not-linearizable' });
});

test.each([
  [/must be built in or a local file/, (header) => Object.assign(header, { subject: 'data:text/javascript,throw 1' })],
  [/--subject/, (header) => Object.assign(header, { subject: './gone.js' })],
  [/upgrade linpoint/, (header) => Object.assign(header.schedule, { version: 3 })],
  [/"schedule.turns" is damaged/, (header) => header.schedule.turns.push([7, 0, 0])],
  [/"schedule.scenario" is damaged/, (header) => header.schedule.scenario.pop()],
  [/"create.keys" is damaged/, (header) => delete header.create.keys],
])('a bad header is refused: %s', async (message, change) => {
  await expect(replay(edited(change))).rejects.toThrow(message);
});
