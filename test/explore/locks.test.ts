import { expect, test } from 'vitest';
import { explore } from '../../dist/src/index.js';
import { scratchPackage } from '../support/subjects.js';

const { subject } = scratchPackage();
const TRY = 'Atomics.compareExchange(a, 0, 0, 1) === 0';
const FREE = 'Atomics.store(a, 0, 0);';
const WAKE = `${FREE} Atomics.notify(a, 0, 1);`;

/** A counter behind one of these locks, which `create` picks at random. */
function behind(...locks) {
  return subject(`create: () => ({ a: new Int32Array(new SharedArrayBuffer(64)), choice: Math.random() }),
    attach({ a, choice }, { process: me }) {
      const locks = [${locks.map(([lock, unlock]) => `[() => { ${lock} }, () => { ${unlock} }]`)}];
      const [lock, unlock] = locks[Math.floor(choice * locks.length)];
      return { fetchAdd(n) { lock(); const before = a[15]; a[15] = before + n; unlock(); return before; } };
    }`);
}

const pair = { scenario: [0, 1].map(() => [{ f: 'fetchAdd', args: [1] }]), seed: 1, schedules: 3000, maxSteps: 20_000 };

test('sound locks raise no alarm', async () => {
  const path = behind(
    [`while (!(${TRY}));`, FREE],
    [`while (!(${TRY})) Atomics.add(a, 1, 1);`, FREE],
    ['const mine = Atomics.add(a, 0, 1); while (Atomics.load(a, 1) !== mine);', 'Atomics.add(a, 1, 1);'],
    ['while (Atomics.add(a, 0, 1) !== 0) Atomics.sub(a, 0, 1);', 'Atomics.sub(a, 0, 1);'],
    [`while (!(${TRY})) Atomics.wait(a, 0, 1);`, WAKE],
    [`while (!(${TRY})) Atomics.wait(a, 0, 1, 5);`, FREE],
    [`while (!(${TRY})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1e4);`, FREE],
    [`while (!(${TRY})) if (Atomics.wait(a, 0, 1, 1000) === 'timed-out') throw Error('gave up');`, WAKE],
    [`const end = Date.now() + 150; while (!(${TRY})) if (Date.now() > end) throw Error('gave up');`, FREE],
  );
  const result = await explore(path, { seed: 1, ops: 2, schedules: 700, failOnRace: true });
  expect(result).toMatchObject({ verdict: 'linearizable', schedules: 700, races: [] });
});

test('an operation that is only long is no livelock', async () => {
  const path = behind([`for (let i = 0; i < 40_000; i++) a[1 + me]; while (!(${TRY}));`, FREE]);
  expect((await explore(path, { ...pair, schedules: 2, maxSteps: undefined })).verdict).toBe('linearizable');
});

test('a deadlock says who waits on what, even after a long spin', async () => {
  const path = behind([`for (;;) { for (let i = 0; i < 100; i++) if (${TRY}) return; Atomics.wait(a, 0, 1); }`, FREE]);
  const { reason, stuck } = await explore(path, pair);
  expect(reason).toBe('deadlock');
  expect(stuck).toMatchObject([
    { f: 'fetchAdd', state: 'waiting', last: { location: 'a[0]' }, stack: { 0: { file: path } } },
  ]);
});

test('workers that spin on each other are a livelock', async () => {
  const path = behind(['Atomics.store(a, me, 1); while (Atomics.load(a, 1 - me));', 'Atomics.store(a, me, 0);']);
  const { reason, stuck } = await explore(path, pair);
  expect(reason).toBe('livelock');
  expect(stuck.map(({ process, state, changedBy }) => [process + changedBy, state])).toEqual(
    Array(2).fill([1, 'spinning']),
  );
});

test('a spin lock blocks', async () => {
  const { reason, stuck } = await explore(behind([`while (!(${TRY}));`, FREE]), { ...pair, lockFree: true });
  expect([reason, ...stuck.map(({ state }) => state)]).toEqual(['blocking', 'paused', 'spinning']);
});

test('a timeout can fire while the holder is slow', async () => {
  const path = behind([`while (!(${TRY})) if (Atomics.wait(a, 0, 1, 5000) === 'timed-out') return;`, WAKE]);
  const { reason, trace } = await explore(path, pair);
  expect(reason).toBe('not-linearizable');
  expect(trace.steps).toContainEqual({ kind: 'wake', process: expect.any(Number) });
});

test('a race is reported with both lines, and fails only when asked', async () => {
  const path = behind([`while (!(${TRY}));`, '\na[0] = 0;']);
  const tolerated = await explore(path, { ...pair, schedules: 20 });
  expect(tolerated.verdict).toBe('linearizable');
  const sides = tolerated.races.map(({ first, second }) =>
    [first, second].map(({ access, stack }) => `${access} ${stack[0].line}`),
  );
  expect(sides).toContainEqual(['write 6', 'compareExchange 5']);
  expect((await explore(path, { ...pair, failOnRace: true })).reason).toBe('race');
});
