import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explore, replay } from '../../dist/src/index.js';
import { exploreText } from '../../dist/src/report/explore-text.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();
const example = (name) => `examples/subjects/${name}`;
const calls = (...scripts) => scripts.map((script) => script.split(' ').map((f) => ({ f })));
const untilFound = { seed: 1, schedules: 30_000 };

const SIGNAL =
  'model: { init: 0, operations: { down: (s) => (s ? { state: s - 1 } : []), up: (s) => ({ state: s + 1 }) } }';

/** A semaphore with no permits at first. */
const semaphore = (sleep, wake) =>
  subject(`${SIGNAL}, attach: (a) => ({
    down() { for (let n; (n = Atomics.load(a, 0)) === 0 || Atomics.compareExchange(a, 0, n, n - 1) !== n; ) if (n === 0) ${sleep}; },
    up() { ${wake} },
  })`);
const SLEEP = 'Atomics.wait(a, 0, 0)';

describe('waiting', () => {
  test.each([
    ['a sleeper', SLEEP],
    ['a spinner', ''],
    ['one that sleeps a while and tries again', 'Atomics.wait(a, 0, 0, 50)'],
  ])('%s that the model holds back is no failure', async (_, sleep) => {
    const path = semaphore(sleep, 'Atomics.add(a, 0, 1); Atomics.notify(a, 0, 1);');
    const result = await explore(path, { seed: 1, schedules: 60, ops: 2, workers: 3 });
    expect(result).toMatchObject({ verdict: 'linearizable', warnings: [] });
    expect(result.rightlyWaited).toBeGreaterThan(0);
  });

  test('a lone call that must wait passes, but not in silence', async () => {
    const result = await explore(semaphore(SLEEP, ''), { seed: 1, schedules: 3, scenario: calls('down') });
    expect(result).toMatchObject({ verdict: 'linearizable', rightlyWaited: 3 });
    expect(result.warnings).toEqual([expect.stringContaining('down never once returned')]);
  });

  test('a subject in which nothing can ever return is refused', async () => {
    const path = subject(`${SIGNAL}, attach: (a) => ({ down() { ${SLEEP} } })`);
    await expect(explore(path, { seed: 1, schedules: 20 })).rejects.toThrow(/nothing was tested/);
  });

  test.each([
    ['not-notified', 'Atomics.add(a, 0, 1);', 'down|up', /when process 1's up changed Int32\[0\] .*no notify followed/],
    ['notified-others', 'Atomics.add(a, 0, 1); Atomics.notify(a, 0, 0);', 'down|up', /woke only others/],
  ])('a deadlock names the operation that could go on, and the step: %s', async (kind, wake, scripts, words) => {
    const result = await explore(semaphore(SLEEP, wake), { ...untilFound, scenario: calls(...scripts.split('|')) });
    expect(result).toMatchObject({
      reason: 'deadlock',
      couldGoOn: { operation: { f: 'down' }, state: 1 },
      operations: 2,
    });
    expect(result.stuck).toMatchObject([{ f: 'down', missed: { kind, step: { f: 'up' } } }]);
    expect(result.sequential).toBeUndefined();
    expect(exploreText(result)).toMatch(words);
  });

  test('a notify that comes between a look and a sleep is named', async () => {
    const path = semaphore('Atomics.wait(a, 1, 0)', 'Atomics.add(a, 0, 1); Atomics.notify(a, 1);');
    const { stuck } = await explore(path, { ...untilFound, scenario: calls('down', 'up') });
    expect(stuck).toMatchObject([{ missed: { kind: 'notified-early' } }]);
  });

  test('a spinner that the model would let go on is a livelock', async () => {
    const options = { ...untilFound, scenario: calls('down', 'up'), maxSteps: 5000 };
    const result = await explore(semaphore('', 'Atomics.add(a, 1, 1);'), options);
    expect(result).toMatchObject({ reason: 'livelock', couldGoOn: { operation: { f: 'down' } } });
  });

  test('a dequeue that waits is pointed to blocking-queue', async () => {
    const path = subject("model: 'queue', attach: (a) => ({ dequeue: () => Atomics.wait(a, 0, 0) })");
    const { reason, warnings } = await explore(path, { ...untilFound, ops: 1 });
    expect(reason).toBe('deadlock');
    expect(warnings.join()).toContain("model: 'blocking-queue'");
  });

  test('a barrier keeps all its parties as it shrinks', async () => {
    const path = subject(`model: { init: 0, operations: { meet: () => ({ state: 0 }) } },
      attach: (a) => ({ meet() { if (Atomics.add(a, 0, 1) === 2) Atomics.notify(a, 1); else if (Atomics.load(a, 0) < 3) Atomics.wait(a, 1, 0); } })`);
    const result = await explore(path, { ...untilFound, scenario: calls('meet', 'meet', 'meet') });
    expect(result).toMatchObject({ reason: 'deadlock', operations: 3 });
  });
});

describe('pairs', () => {
  const LOCKS = `model: { init: [], operations: {
      lock: (s, k) => (s.includes(k) ? [] : { state: [...s, k].sort() }),
      tryLock: (s, k) => (s.includes(k) ? { result: false } : { state: [...s, k].sort(), result: true }),
      unlock: (s, k) => (s.includes(k) ? { state: s.filter((x) => x !== k) } : []) } },
    operations: { lock: [[0], [1]], tryLock: [[0], [1]] }, pairs: { lock: 'unlock', tryLock: 'unlock' }`;
  const locks = (tryLock) =>
    subject(`${LOCKS}, attach(a) {
      let mine;
      return {
        lock(k) { while (Atomics.exchange(a, k, 1) !== 0) Atomics.wait(a, k, 1); mine = k; },
        tryLock(k) { const got = ${tryLock}; if (got) mine = k; return got; },
        unlock(k) { if (mine !== k) throw Error('not mine'); mine = undefined; Atomics.store(a, k, 0); Atomics.notify(a, k); },
      };
    }`);

  test('the second follows the first with its arguments, unless that gave false', async () => {
    const { verdict, called } = await explore(locks('Atomics.exchange(a, k, 1) === 0'), { seed: 1, schedules: 200 });
    expect(verdict).toBe('linearizable');
    expect(called.unlock).toBeGreaterThan(called.lock);
    expect(called.unlock).toBeLessThan(called.lock + called.tryLock);
  });

  test('shrinking keeps them together', async () => {
    const path = locks('Atomics.load(a, k) === 0 && Atomics.store(a, k, 1) === 1');
    const { reason, counterexample } = await explore(path, { ...untilFound, workers: 2, ops: 4 });
    expect(reason).toBe('not-linearizable');
    expect(counterexample.map(({ f }) => f === 'unlock').sort()).toEqual([false, false, true, true]);
  });

  test.each([
    [`${LOCKS}, pairs: { lock: 'unlok' }`, /names "unlok".*Did you mean "unlock"/],
    [`${LOCKS}, pairs: ['lock', 'unlock']`, /must name what follows/],
    [`${LOCKS}, pairs: { lock: 'unlock', unlock: 'lock' }`, /both first and second/],
    ["model: 'stack', pairs: { push: 'pop' }", /for your own model/],
    [LOCKS, /needs both lock and unlock/],
  ])('a mistake is refused: %#', async (fields, message) => {
    await expect(explore(subject(`${fields}, attach: () => ({ lock(k) {} })`))).rejects.toThrow(message);
  });
});

describe('operations that were added to a released model', () => {
  const stack = (fields) =>
    subject(`model: 'stack', ${fields}
      attach: (a) => ({ push(v) { Atomics.load(a, 0); }, peek() { Atomics.load(a, 0); return 'something else'; } })`);

  test('are not called unless they are listed', async () => {
    const { verdict, called, warnings } = await explore(stack(''), { seed: 1, schedules: 10 });
    expect([verdict, Object.keys(called)]).toEqual(['linearizable', ['push']]);
    expect(warnings.join()).toContain('operations: { peek: [[]] }');
  });

  test('and to list one leaves the others their built-in arguments', async () => {
    const path = subject(`model: 'stack', operations: { peek: [[]] },
      attach: (a) => ({ push(v) { Atomics.store(a, 0, v); }, peek: () => Atomics.load(a, 0) || null })`);
    const { verdict, called } = await explore(path, { seed: 1, schedules: 20 });
    expect([verdict, Object.keys(called)]).toEqual(['linearizable', ['push', 'peek']]);
  });
});

describe('validate', () => {
  const counted = (validate) =>
    subject(
      `attach: (a) => ({ add(n) { Atomics.add(a, 0, n); Atomics.store(a, 1, Atomics.load(a, 1) + n); } }), ${validate}`,
    );

  test.each([
    ['throws', "validate(a) { if (a[0] !== a[1]) throw Error('the copies differ'); }", 'Error: the copies differ'],
    ['gives false', 'validate: async (a) => a[0] === a[1]', 'it returned false'],
  ])('that %s fails the schedule, which shrinks and replays', async (name, validate, message) => {
    const out = join(folder, `validate ${name}.jsonl`);
    const result = await explore(counted(validate), { ...untilFound, out, ops: 2 });
    expect(result).toMatchObject({ reason: 'exception', exception: { f: 'validate', message }, operations: 2 });
    expect(await replay(out)).toMatchObject({ reason: 'exception', replayed: 'saved-schedule' });
  });

  test('that never returns is stopped', async () => {
    const path = counted('validate(a) { Atomics.wait(a, 9, 0); }');
    await expect(explore(path, { hangTimeout: 1000 })).rejects.toThrow(/validate did not finish/);
  });
});

test.each([
  ['channel-lost-wakeup.js', 'channel.js', 'deadlock'],
  ['rwlock-check-then-act.js', 'rwlock.js', 'not-linearizable'],
  ['statistics-torn-read.js', 'statistics.js', 'not-linearizable'],
])('%s fails, and %s passes', async (faulty, sound, reason) => {
  expect((await explore(example(faulty), untilFound)).reason).toBe(reason);
  const result = await explore(example(sound), { seed: 1, schedules: 200, failOnRace: true });
  expect(result).toMatchObject({ verdict: 'linearizable', warnings: [] });
});
