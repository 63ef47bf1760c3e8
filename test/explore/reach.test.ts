// Schedules and scenarios that a search must be able to reach.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explore, replay } from '../../dist/src/index.js';
import { exploreText } from '../../dist/src/report/explore-text.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();
const untilFound = { seed: 1, schedules: 30_000 };
const pair = { ...untilFound, scenario: [0, 1].map(() => [{ f: 'fetchAdd', args: [1] }]) };
const ADD = 'return Atomics.add(a, 15, n);';

describe('attach', () => {
  const claiming = (claim) =>
    subject(`attach(a, { process }) { const id = ${claim};
      return { fetchAdd(n) { if (![0, process + 1].includes(Atomics.compareExchange(a, 1 + id, 0, process + 1))) throw Error('taken'); ${ADD} } }; }`);

  test.each(['mixed', 'exhaustive'])('a race in it is found by %s, shown, and replayed', async (strategy) => {
    const out = join(folder, `attach-${strategy}.jsonl`);
    const result = await explore(claiming('Atomics.store(a, 0, Atomics.load(a, 0) + 1)'), { ...pair, strategy, out });
    expect(result.trace.steps[0]).toMatchObject({ kind: 'access', f: 'attach', access: 'load' });
    expect(await replay(out)).toMatchObject({ reason: 'exception', replayed: 'saved-schedule', fits: true });
  });

  test('all of it comes before every call, so its plain writes race with none', async () => {
    const path = subject(`attach(a, { process }) { a[process] = 1;
      return { fetchAdd(n) { if (a[0] + a[1] !== 2) throw Error('too early'); ${ADD} } }; }`);
    expect(await explore(path, { ...pair, schedules: 40, failOnRace: true })).toMatchObject({
      verdict: 'linearizable',
    });
  });

  test('it may wait for the other workers', async () => {
    const path = subject(`attach(a, { processes }) {
      Atomics.add(a, 0, 1); Atomics.notify(a, 0);
      for (let n; (n = Atomics.load(a, 0)) < processes; ) Atomics.wait(a, 0, n);
      return { fetchAdd(n) { ${ADD} } }; }`);
    expect((await explore(path, { seed: 1, schedules: 40 })).verdict).toBe('linearizable');
  });

  test('a lost wakeup in it is a deadlock', async () => {
    const path = subject(`attach(a, { process }) {
      if (process === 0) { Atomics.store(a, 0, 1); Atomics.notify(a, 1); } else if (!Atomics.load(a, 0)) Atomics.wait(a, 1, 0);
      return { fetchAdd(n) { ${ADD} } }; }`);
    expect(await explore(path, pair)).toMatchObject({ reason: 'deadlock', stuck: [{ process: 1, f: 'attach' }] });
  });
});

describe('the clock', () => {
  test('a worker can be stopped between reading it and its first access', async () => {
    const path = subject(`attach: (a) => ({ fetchAdd(n) { const now = Math.round(performance.now() * 1000);
      if (Atomics.exchange(a, 0, now) > now) throw Error('backwards'); ${ADD} } })`);
    const { reason, trace } = await explore(path, pair);
    expect([reason, trace.steps[1].access]).toEqual(['exception', 'clock']);
  });

  test('all its forms agree, and it never goes back from loading to create, attach and the calls', async () => {
    const path = subject(
      `create: () => ({ a: new Int32Array(new SharedArrayBuffer(64)), created: [1, 2, 3].map(() => performance.now())[2] }),
      attach({ a, created }) {
        const attached = performance.now();
        return { fetchAdd(n) {
          const times = [loaded, created, attached, ...forms.map((form) => form())];
          if (times.some((time, at) => time < Math.floor(times[at - 1]) || time > attached + 200)) throw Error(times.join());
          if (!(new Date() instanceof Date) || new Date(5).getTime() !== 5 || new Date().constructor !== Date) throw Error('Date');
          ${ADD} } };
      }`,
      `const loaded = performance.now(), { timeOrigin } = performance;
      const forms = [() => performance.now(), () => Date.now() - timeOrigin, () => new Date() - timeOrigin,
        () => Number(process.hrtime.bigint()) / 1e6, () => process.uptime() * 1000,
        () => performance.mark('now').startTime, () => performance.measure('all').duration];`,
    );
    expect(await explore(path, { ...pair, schedules: 60 })).toMatchObject({ verdict: 'linearizable' });
  });

  test('an enumeration tries only some of its readings, so it claims no full coverage', async () => {
    const path = subject(`attach: (a) => ({ fetchAdd(n) { Date.now(); ${ADD} } })`);
    expect((await explore(path, { ...pair, strategy: 'exhaustive' })).coverage).toMatchObject({ completed: 0, cut: 1 });
  });

  test.each(['===', '!=='])('two readings of Date.now() are sometimes %s', async (relation) => {
    const path = subject(
      `attach: (a) => ({ fetchAdd(n) { if (Date.now() ${relation} Date.now()) throw Error('seen'); ${ADD} } })`,
    );
    expect((await explore(path, pair)).reason).toBe('exception');
  });
});

describe('long turns', () => {
  const READ = [{ f: 'read' }];
  const WRITE = [{ f: 'write', args: [1] }];
  const heldAcross = (work) =>
    subject(`model: 'register', init: 0, create: () => new Int32Array(new SharedArrayBuffer(1 << 15)),
      attach: (a) => ({ write(v) { a[2] = v; Atomics.store(a, 0, 1); ${work}; a[1] = -1; }, read: () => a[1 + Atomics.load(a, 0)] })`);

  test('an enumeration holds a worker while another goes through thousands of words', async () => {
    const options = { seed: 1, scenario: [READ, WRITE], strategy: 'exhaustive', preemptions: 1, schedules: 30_000 };
    expect((await explore(heldAcross('a.fill(1, 3, 2000)'), options)).reason).toBe('not-linearizable');
  });

  test('and sampling holds it while another works on one word', async () => {
    const path = heldAcross('for (let i = 0; i < 5000; i++) Atomics.add(a, 3, 1)');
    const found = new AbortController();
    const options = { ...untilFound, scenario: [READ, WRITE], signal: found.signal };
    // To shrink so long a schedule is slow, and shows nothing more.
    await expect(explore(path, { ...options, onFound: ({ reason }) => found.abort(reason) })).rejects.toBe(
      'not-linearizable',
    );
  });

  const spinning = (rounds, then) =>
    subject(`attach: (a) => ({ fetchAdd(n) {
      for (let i = 1; Atomics.exchange(a, 0, 1) !== 0; i++) if (i === ${rounds}) ${then};
      const before = Atomics.add(a, 15, n); Atomics.store(a, 0, 0); return before; } })`);

  test('what a lock does after 10,000 rounds is seen', async () => {
    const { reason, stuck } = await explore(spinning(10_000, 'Atomics.wait(a, 0, 1)'), pair);
    expect([reason, stuck[0].last.access]).toEqual(['deadlock', 'wait']);
  });

  test('an enumeration that cut a spin claims no full coverage', async () => {
    const result = await explore(spinning(0, ''), { ...pair, strategy: 'exhaustive' });
    expect(result.coverage).toMatchObject({ completed: 0, cut: 1 });
    expect(exploreText(result)).not.toContain('every schedule');
  });
});

describe('scenarios', () => {
  const told = `create: (context) => ({ a: new Int32Array(new SharedArrayBuffer(256)), context })`;
  const sizes = subject(`model: 'kv', ${told}, attach({ a, context }, { process }) {
    let calls = 0;
    return { put(k, v) { Atomics.add(a, 0, 1);
      if (k >= context.keys || v > context.operations || ++calls > context.operations / context.processes) throw Error('no room');
      if (process === 3 && k === 15 && calls > 6) throw Error('far out'); } }; }`);

  test('reach four workers, 16 keys and long scripts, and create is told', async () => {
    expect((await explore(sizes, untilFound)).exception.message).toBe('Error: far out');
  });

  test.each([{ workers: 3 }, { keys: 15 }, { ops: 6 }])('unless %j fixes them', async (fixed) => {
    expect((await explore(sizes, { seed: 1, schedules: 400, ...fixed })).verdict).toBe('linearizable');
  });

  test('a run-up fills a table until it grows', async () => {
    const path = subject(`model: 'set', ${told}, attach: ({ a }) => ({
      insert(k) {
        if (Atomics.exchange(a, k, 1) === 1) return false;
        if (Atomics.add(a, 20, 1) === 11) a.set(a.slice(0, 16));
        return true;
      } })`);
    expect((await explore(path, untilFound)).reason).toBe('not-linearizable');
  });
});

test("a report tells a subject's own values apart, and names no line of the saved file", async () => {
  const path = subject(`model: 'stack', operations: (fc) => ({ push: fc.tuple(fc.integer({ min: 1, max: 99 })) }),
    attach: (a) => ({ push(v) { a[1 + Atomics.add(a, 0, 1) % 15] = v; if (a[0] === 3) throw Error('three'); }, })`);
  const { counterexample } = await explore(path, { ...untilFound, workers: 1 });
  expect(counterexample.map(({ args }) => args[0]).sort()).toEqual([1, 2, 3]);
  expect(exploreText(await explore('examples/subjects/counter-lost-update.js', pair))).not.toContain('(line');
});
