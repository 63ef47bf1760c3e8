import { expect, test } from 'vitest';
import { explore } from '../../dist/src/index.js';
import { scratchPackage } from '../support/subjects.js';

const { subject } = scratchPackage();
const TRY = 'Atomics.compareExchange(a, 0, 0, 1) === 0';
const TIMES_OUT = "Atomics.wait(a, 0, 1, 1000) === 'timed-out'";
const WAKE = 'Atomics.store(a, 0, 0); Atomics.notify(a, 0, 1);';
const pair = { scenario: [0, 1].map(() => [{ f: 'fetchAdd', args: [1] }]), seed: 1, schedules: 80 };

const behind = (lock, unlock = WAKE) =>
  subject(
    `attach: (a) => ({ fetchAdd(n) { ${lock}; const before = Atomics.add(a, 15, n); ${unlock}; return before; } })`,
  );

test.each([
  ['at once', `while (!(${TRY})) if (${TIMES_OUT}) throw Error('no luck')`],
  [
    'after undoing its mark',
    `Atomics.add(a, 1, 1); try { while (!(${TRY})) if (${TIMES_OUT}) throw Error('no luck'); } finally { Atomics.sub(a, 1, 1); }`,
  ],
  ['after counting it', `while (!(${TRY})) if (${TIMES_OUT}) throw Error('no luck: timeout ' + Atomics.add(a, 2, 1))`],
  ['by the clock', `const end = Date.now() + 150; while (!(${TRY})) if (new Date() > end) throw Error('no luck')`],
])('an operation that gives up %s is excused, and what it threw is shown', async (_, lock) => {
  const { verdict, warnings } = await explore(behind(lock), pair);
  expect(verdict).toBe('linearizable');
  expect(warnings).toEqual([expect.stringMatching(/fetchAdd gave up waiting.*Error: no luck.*subject-\d+\.js:3/)]);
});

test.each([
  [
    'goes on after its timeout and then finds something wrong',
    `while (!(${TRY})) if (${TIMES_OUT}) break; if (Atomics.add(a, 1, 1) > 0) throw Error('two inside')`,
    `Atomics.sub(a, 1, 1); ${WAKE}`,
  ],
  [
    'speaks of a timeout, but has gone on',
    `while (!(${TRY})) if (${TIMES_OUT}) break; if (Atomics.add(a, 1, 1) > 0) throw Error('two inside after a timeout')`,
    `Atomics.sub(a, 1, 1); ${WAKE}`,
  ],
  [
    'gives up because an earlier one left its ticket behind',
    `const mine = Atomics.add(a, 1, 1);
     for (let now; (now = Atomics.load(a, 0)) !== mine; ) if (Atomics.wait(a, 0, now, 1000) === 'timed-out') throw Error('timed out')`,
    'Atomics.add(a, 0, 1); Atomics.notify(a, 0)',
  ],
  [
    'only reads what is wrong',
    `while (!(${TRY})) if (${TIMES_OUT}) break; if (Atomics.load(a, 1) > 0) throw Error('two inside'); Atomics.store(a, 1, 1)`,
    `Atomics.store(a, 1, 0); ${WAKE}`,
  ],
  [
    'never waited, though another did',
    `while (!(${TRY})) if (${TIMES_OUT}) Atomics.store(a, 1, 1)`,
    `if (Atomics.load(a, 1) && Atomics.load(a, 15) === 1) throw Error('somebody timed out'); ${WAKE}`,
  ],
  ['has a mistake on the way out', `while (!(${TRY})) if (${TIMES_OUT}) missing()`, WAKE],
  [
    'gives up though nobody holds it back',
    `while (!(${TRY})) if (${TIMES_OUT}) throw Error('timed out')`,
    'Atomics.store(a, 0, 0)',
  ],
])('an operation that %s is not', async (_, lock, unlock) => {
  expect((await explore(behind(lock, unlock), { seed: 1, workers: 2, ops: 2, schedules: 3000 })).reason).toBe(
    'exception',
  );
});

test('so may attach give up on a worker that is held back', async () => {
  const path = subject(`attach(a) {
    if (${TRY}) { Atomics.store(a, 0, 2); Atomics.notify(a, 0); } else if (${TIMES_OUT}) throw Error('no luck');
    return { fetchAdd: (n) => Atomics.add(a, 15, n) }; }`);
  const { verdict, warnings } = await explore(path, pair);
  expect([verdict, warnings]).toEqual(['linearizable', [expect.stringContaining('attach gave up')]]);
});

test('a holder can be held back for hundreds of polls', async () => {
  const lock = `for (let polls = 0; !(${TRY}) && polls < 500; polls++) Atomics.wait(a, 2, 0, 10); if (Atomics.add(a, 1, 1)) missing()`;
  expect((await explore(behind(lock, `Atomics.sub(a, 1, 1); ${WAKE}`), { ...pair, schedules: 3000 })).reason).toBe(
    'exception',
  );
});

test('to give up where the model says to wait is no failure', async () => {
  const path = subject(`model: 'blocking-queue',
    attach: (a) => ({ take() { Atomics.wait(a, 0, 0, 20); throw Error('nothing came'); } })`);
  const { verdict, warnings } = await explore(path, { seed: 1, schedules: 2, scenario: [[{ f: 'take' }]] });
  expect(verdict).toBe('linearizable');
  expect(warnings.join()).toContain('nothing came');
});

test('a wait that only its timeout ends is a lost wakeup', async () => {
  const lock = `while (!(${TRY})) Atomics.wait(a, 0, 1, 20)`;
  const { warnings } = await explore(behind(lock, 'Atomics.store(a, 0, 0)'), pair);
  expect(warnings).toEqual([expect.stringMatching(/^Lost wakeup.*Int32\[0\].*subject-\d+\.js:3.*20 ms/)]);
  expect((await explore(behind(lock), pair)).warnings).toEqual([]);
});

test('to wait a while for an item, and then say that there is none, is not', async () => {
  const path = subject(`model: 'queue', attach: (a) => ({ dequeue() { Atomics.wait(a, 0, 0, 500); return null; } })`);
  const scenario = [0, 1].map(() => [{ f: 'dequeue' }]);
  expect((await explore(path, { ...pair, scenario })).warnings.join()).not.toContain('Lost wakeup');
});

test("what an attachment's close throws is shown", async () => {
  const path = subject("attach: (a) => ({ fetchAdd: (n) => Atomics.add(a, 0, n), close() { throw Error('leak'); } })");
  expect((await explore(path, { ...pair, schedules: 4 })).warnings.join()).toMatch(/close.* threw Error: leak/);
});

test('an acquire that gives up and leaves its ticket behind is no reason for another to wait', async () => {
  const path = subject(`model: 'mutex', attach: (a, { process }) => ({
    acquire() {
      const mine = Atomics.add(a, 1, 1);
      for (let now; (now = Atomics.load(a, 0)) !== mine; ) {
        if (Atomics.wait(a, 0, now, process === 0 ? 1000 : Infinity) === 'timed-out') throw Error('timed out');
      }
    },
    release() { Atomics.add(a, 0, 1); Atomics.notify(a, 0); },
  })`);
  const turn = [{ f: 'acquire' }, { f: 'release' }];
  expect(await explore(path, { seed: 1, schedules: 600, scenario: [turn, [turn, turn, turn].flat()] })).toMatchObject({
    reason: 'deadlock',
  });
});
