import { expect, test } from 'vitest';
import { explore, run } from '../../dist/src/index.js';
import { linpointIn } from '../support/command.js';
import { SOUND_COUNTER, scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();
const linpoint = linpointIn(folder);
const small = { workers: 2, seed: 1 };
const THREADS = "import { isMainThread, parentPort, workerData } from 'node:worker_threads';";

test('a subject may post to parentPort, listen on it and close it, and sees no workerData', async () => {
  const path = subject(
    `attach(a, { process }) {
      if (workerData !== undefined) throw new Error('saw workerData');
      if (process === 1) parentPort.close();
      return { fetchAdd(n) { parentPort.postMessage(null); return Atomics.add(a, 0, n); } };
    }`,
    `${THREADS} parentPort?.on('message', () => { throw new Error('saw a message'); });`,
  );
  expect(await run(path, { ...small, ops: 200 })).toMatchObject({ verdict: 'linearizable', operations: 200 });
  expect(await explore(path, { ...small, schedules: 50 })).toMatchObject({ verdict: 'linearizable', schedules: 50 });
});

test('a subject that waits for an answer from parentPort is told why it hangs', async () => {
  const ask = "new Promise((answer) => { parentPort.once('message', answer).postMessage('lock?'); })";
  const result = await run(subject(`attach: () => ({ read: () => ${ask} })`, THREADS), { ...small, hangTimeout: 200 });
  expect(result).toMatchObject({
    reason: 'hang',
    warnings: expect.arrayContaining([expect.stringContaining('parentPort')]),
  });
});

test.each([run, explore].map((command) => [command.name, command]))(
  '%s names what a subject throws while loading in one worker',
  async (_, command) => {
    const onlyFirst = `if (!isMainThread) { mkdirSync(new URL('./once-${command.name}', import.meta.url)); await new Promise((go) => setTimeout(go, 200)); }`;
    const path = subject(SOUND_COUNTER, `${THREADS} import { mkdirSync } from 'node:fs';\n${onlyFirst}`);
    await expect(command(path, small)).rejects.toThrow(/in a worker.*subject-\d+\.js:2.*EEXIST/);
  },
);

test('a warning is printed once, with a count, from whichever thread, and console.log every time', () => {
  const path = subject(
    `create() { console.warn('made', ++made); return new Int32Array(new SharedArrayBuffer(4)); },
     attach(a) { console.error('attached'); return { fetchAdd: (n) => Atomics.add(a, 0, n) }; }`,
    "let made = 0; process.emitWarning('old', 'DeprecationWarning', 'X1'); console.log('loaded');",
  );
  const { stderr, status } = linpoint('explore', path, '--workers', '2', '--schedules', '40');
  const count = (pattern) => stderr.match(pattern)?.length;
  expect([status, count(/^made/gm), count(/^attached/gm), count(/^\(node.*old/gm), count(/^loaded/gm)]).toEqual([
    0, 1, 1, 1, 3,
  ]);
  expect(stderr).toMatch(/"\[X1\] DeprecationWarning: old" 3 times/);
  expect(stderr).toMatch(/"made 1" \d\d times.*"attached" \d\d+ times/s);
});
