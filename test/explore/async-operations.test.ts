// Operations on worker threads that await.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explore, replay } from '../../dist/src/index.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();
const IMPORTS = "import { setTimeout as sleep } from 'node:timers/promises'; import { stat } from 'node:fs/promises';";
const TRY = 'Atomics.compareExchange(a, 0, 0, 1) === 0';
const FREE = 'Atomics.store(a, 0, 0);';
const WAKE = `${FREE} Atomics.notify(a, 0, 1);`;
const WAIT = `while (!(${TRY})) await Atomics.waitAsync(a, 0, 1).value;`;
const pair = { scenario: [0, 1].map(() => [{ f: 'fetchAdd', args: [1] }]), seed: 1, schedules: 2000 };

/** A counter behind one of these locks, which `create` picks at random. */
const behind = (...locks) =>
  subject(
    `create: () => ({ a: new Int32Array(new SharedArrayBuffer(64)), choice: Math.random() }),
    async attach({ a, choice }, { process: me }) {
      const locks = [${locks.map(([lock, unlock]) => `[async () => { ${lock} }, async () => { ${unlock} }]`)}];
      const [lock, unlock] = locks[Math.floor(choice * locks.length)];
      return { async fetchAdd(n) { await lock(); const before = a[15]; await 0; a[15] = before + n; await unlock(); return before; } };
    }`,
    IMPORTS,
  );

test('sound locks raise no alarm', async () => {
  const path = behind(
    [WAIT, WAKE],
    [`while (!(${TRY})) if (me === 0) Atomics.wait(a, 0, 1); else await Atomics.waitAsync(a, 0, 1).value;`, WAKE],
    [`while (!(${TRY})) await sleep(5);`, FREE],
    [`while (!(${TRY})) await new Promise(setImmediate);`, FREE],
    [`while (!(${TRY})) await Promise.race([Atomics.waitAsync(a, 0, 1).value, sleep(10)]);`, WAKE],
    [WAIT, `setTimeout(() => { ${WAKE} }, 3);`],
    [`const beat = setInterval(() => Atomics.add(a, 1, 1), 2); ${WAIT} beat.unref();`, WAKE],
    [`while (!(${TRY})); await stat('.');`, FREE],
  );
  const result = await explore(path, { seed: 1, workers: 3, ops: 2, schedules: 240, failOnRace: true });
  expect(result).toMatchObject({ verdict: 'linearizable', schedules: 240, races: [] });
});

test('a wake that comes before the lock is free is a deadlock, which replays', async () => {
  const out = join(folder, 'early.jsonl');
  const result = await explore(behind([WAIT, `Atomics.notify(a, 0, 1); ${FREE}`]), { ...pair, out });
  expect(result).toMatchObject({ reason: 'deadlock', stuck: [{ state: 'waiting', missed: { kind: 'not-notified' } }] });
  expect(await replay(out)).toMatchObject({ reason: 'deadlock', replayed: 'saved-schedule', fits: true });
});

test('a waitAsync that nobody awaits any more still takes a notify', async () => {
  const lock = `if (!(${TRY})) { Atomics.waitAsync(a, 0, 1); ${WAIT} }`;
  expect((await explore(behind([lock, WAKE]), pair)).reason).toBe('deadlock');
});

test('the report names the word of the wait, not what was touched before the await', async () => {
  const lock = `while (!(${TRY})) { const { value } = Atomics.waitAsync(a, 0, 1); Atomics.load(a, 1); await value; }`;
  expect((await explore(behind([lock, FREE]), pair)).stuck).toMatchObject([{ last: { location: 'a[0]' } }]);
});

test('a timeout of waitAsync can fire while the holder is slow', async () => {
  const lock = `while (!(${TRY})) if ((await Atomics.waitAsync(a, 0, 1, 5000).value) === 'timed-out') return;`;
  expect((await explore(behind([lock, WAKE]), pair)).reason).toBe('not-linearizable');
});

test('timers and immediates fire in order, on the simulated clock', async () => {
  const path = subject(
    `attach: (a) => ({ async fetchAdd(n) {
      const [seen, start] = [[], Date.now()];
      setTimeout(() => seen.push('late'), 60_000);
      setTimeout(() => seen.push('first'), 30_000);
      setTimeout(() => seen.push('second'), 30_000);
      clearTimeout(setTimeout(() => seen.push('cleared'), 10));
      setImmediate(() => seen.push('immediate'));
      queueMicrotask(() => seen.push('microtask'));
      await sleep(3_600_000);
      if (seen.join() !== 'microtask,immediate,first,second,late' || Date.now() - start < 3_599_999) throw new TypeError(seen.join());
      return Atomics.add(a, 0, n);
    } })`,
    IMPORTS,
  );
  expect(await explore(path, { seed: 1, workers: 1, schedules: 8 })).toMatchObject({ verdict: 'linearizable' });
});

test.each([
  ['a rejection', "throw Error('boom')"],
  ['a rejection that nobody handles', "Promise.reject(Error('boom'))"],
  ['a throw in a timer, after the last call', "setTimeout(() => { throw Error('boom'); }, 5)"],
])('%s is an exception', async (_, fault) => {
  const path = subject(
    `attach: (a) => ({ async fetchAdd(n) { const before = Atomics.add(a, 0, n); ${fault}; return before; } })`,
  );
  expect((await explore(path, pair)).exception).toMatchObject({ message: 'Error: boom' });
});

test.each([
  ['new Promise(() => {})', /fetchAdd awaits something that does not come/],
  ["Promise.race([stat('.').then(() => sleep(5)), sleep(1000)])", /native work under way/],
])('to await %s is refused', async (awaited, message) => {
  const path = subject(
    `attach: (a) => ({ async fetchAdd(n) { await ${awaited}; return Atomics.add(a, 0, n); } })`,
    IMPORTS,
  );
  await expect(explore(path, pair)).rejects.toThrow(message);
});

test('an object that is async and shares no memory is told of the other engine', async () => {
  const path = subject('create: () => ({ n: 0 }), attach: (s) => ({ fetchAdd: async (n) => (s.n += n) - n })');
  await expect(explore(path, pair)).rejects.toThrow("concurrency: 'async'");
});
