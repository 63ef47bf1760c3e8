import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assertSubject, verify } from '../../dist/src/index.js';
import { answersOf, linpoint } from '../support/command.js';
import { SOUND_COUNTER, scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();
const PAIR = { workers: 2, ops: 1, keys: 1, seed: 1, cores: 1 };
const calls = (...scripts) => scripts.map((script) => script.split(' ').map((f) => ({ f })));

/** Process 0 runs `write`, and process 1 runs `read`, which throws at what it must not see. */
const writerAndReader = (write, read) =>
  subject(`attach: (a, { process }) => ({ read() { if (process === 0) { ${write} } else { ${read} } return 0; } })`);
const FAIL = "throw new Error('seen');";

describe('a proof', () => {
  test('raises its bound for as long as it may', async () => {
    const result = await verify(subject(SOUND_COUNTER), { keys: 1, seed: 1, schedules: 200 });
    expect(result).toMatchObject({ verdict: 'linearizable', complete: true, bound: { workers: 3, ops: 1 } });
  });

  test('of an async subject covers its event loop', async () => {
    const result = await verify('examples/async/cache.js', { ...PAIR, setup: 1 });
    expect(result).toMatchObject({ complete: true, scenarios: 8 * 5 });
  });

  test('is shared among threads once it is long', async () => {
    const log = join(folder, 'threads');
    // On the main thread each schedule takes 20 ms, without using a core, until another thread has run one.
    const create = `create() {
      if (!isMainThread) appendFileSync(${JSON.stringify(log)}, '.');
      else if (!existsSync(${JSON.stringify(log)})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      return new Int32Array(new SharedArrayBuffer(4));
    }`;
    const imports =
      "import { appendFileSync, existsSync } from 'node:fs'; import { isMainThread } from 'node:worker_threads';";
    const result = await verify(subject(`${create}, ${SOUND_COUNTER}`, imports), {
      ...PAIR,
      ops: 3,
      cores: 2,
    });
    expect(result).toMatchObject({ complete: true, scenarios: (1 + 2 + 4 + 8) ** 2 - 1 });
    expect(readFileSync(log, 'utf8').length).toBeGreaterThan(100);
    expect(result.called.read + result.called.fetchAdd).toBe(result.operations);
  });
});

describe('a failure', () => {
  test.each([
    ['between plain accesses', 'a[0] = 1; a[0] = 0;', `if (a[0] === 1) ${FAIL}`],
    [
      'in one round of a short loop',
      'Atomics.store(a, 0, 1);',
      `for (let i = 0; i < 30; i++) if (Atomics.load(a, 0)) { if (i === 23) ${FAIL} break; }`,
    ],
    [
      'past a long spin',
      'Atomics.store(a, 0, 1); Atomics.store(a, 0, 0);',
      `let i = 0; while (Atomics.load(a, 0) && ++i < 3000); if (i === 3000) ${FAIL}`,
    ],
  ])('is found %s', async (_, write, read) => {
    const { reason } = await verify(writerAndReader(write, read), { scenario: calls('read', 'read'), seed: 1 });
    expect(reason).toBe('exception');
  });

  test('that needs a set-up call is found with one, and not without', async () => {
    const fetchAdd =
      'fetchAdd(n) { const old = Atomics.add(a, 0, 0); if (old === 0) return Atomics.add(a, 0, n); Atomics.store(a, 0, old + n); return old; }';
    const path = subject(`attach: (a) => ({ ${fetchAdd} })`);
    expect(await verify(path, PAIR)).toMatchObject({ complete: true });
    expect(await verify(path, { ...PAIR, setup: 1 })).toMatchObject({ reason: 'not-linearizable', operations: 3 });
  });

  test('after a hundred timeouts happens again on new workers', async () => {
    const acquire = 'for (let waits = 0; Atomics.exchange(a, 0, 1) && waits < 100; waits++) Atomics.wait(a, 0, 1, 10);';
    const path = subject(
      `model: 'mutex', attach: (a) => ({ acquire() { ${acquire} }, release() { Atomics.store(a, 0, 0); Atomics.notify(a, 0); } })`,
    );
    expect((await verify(path, { ...PAIR, ops: 2 })).reason).toBe('not-linearizable');
  });

  test('to be lock-free is found by a pause', async () => {
    const options = { ...PAIR, lockFree: true };
    const locked =
      'read() { while (Atomics.exchange(a, 0, 1)) Atomics.wait(a, 0, 1); Atomics.store(a, 0, 0); Atomics.notify(a, 0); return 0; }';
    expect((await verify(subject(`attach: (a) => ({ ${locked} })`), options)).reason).toBe('blocking');
    expect((await verify(subject(SOUND_COUNTER), options)).claim).toContain('lock-free and linearizable');
  });
});

test('state that outlives a schedule is refused', async () => {
  const path = subject(
    'attach: (a) => ({ read() { Atomics.load(a, ++count % 3); Atomics.add(a, 8, 1); return 0; } })',
    'let count = 0;',
  );
  await expect(verify(path, PAIR)).rejects.toThrow(/variable of its module/);
});

test('a test verifies its bound, and fails if that is cut short', async () => {
  const options = { explore: false, run: false, failures: join(folder, 'none'), seed: 1 };
  const { results } = await assertSubject(subject(SOUND_COUNTER), { ...options, verify: { ops: 1, cores: 1 } });
  expect(results).toMatchObject([{ complete: true }]);
  const cutShort = assertSubject(subject(SOUND_COUNTER), { ...options, verify: { ops: 2, schedules: 3 } });
  await expect(cutShort).rejects.toThrow(/this is no proof/);
  await expect(assertSubject('treap', { ...options, verify: {} })).rejects.toThrow(/needs a bound/);
});

test('the command exits 3 when it is cut short, and gives the bound as JSON', () => {
  const run = linpoint(['verify', subject(SOUND_COUNTER), ...'--ops 2 --keys 1 --schedules 90 --json'.split(' ')]);
  expect(run.status).toBe(3);
  expect(answersOf(run)).toMatchObject([{ complete: false, bound: { workers: 2, ops: 1, keys: 1, setup: 0 } }]);
});
