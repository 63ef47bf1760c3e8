import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError, readHistory, run } from '../../dist/src/index.js';
import { FUTEX_LOCK, LOCKED_MODELS, lockedSubject, SOUND_COUNTER, scratchPackage } from '../support/subjects.js';

const { folder, write, subject } = scratchPackage();
const small = { workers: 2, ops: 200, seed: 1 };

function callsIn({ evidence: { history } }) {
  return Array.from({ length: history.length }, (_, op) => history.operation(op));
}

test('the treap is linearizable, and its old versions stay as they were, in scenarios from fast-check', async () => {
  const weight = fc.integer({ min: 1, max: 8 });
  const scenario = fc.record({
    seed: fc.nat(),
    workers: fc.integer({ min: 2, max: 4 }),
    keys: fc.integer({ min: 1, max: 40 }),
    ops: fc.integer({ min: 5000, max: 15_000 }),
    mix: fc.record({ insert: weight, remove: weight, snapshot: weight, keysAt: weight, range: weight }),
  });
  const passes = fc.asyncProperty(scenario, async (options) => {
    const result = await run('treap', options);
    expect(result).toMatchObject({ verdict: 'linearizable', operations: options.ops, workers: options.workers });
    expect(result.oldVersionReads).toBeGreaterThan(0);
  });
  await fc.assert(passes, { seed: 1, numRuns: 4, endOnFailure: true });
});

test.each(LOCKED_MODELS)('a sound %s passes', async (model) => {
  expect(await run(write(`${model}.js`, lockedSubject(model)), small)).toMatchObject({ verdict: 'linearizable' });
});

test('a sound mutex passes', async () => {
  const fields = "model: 'mutex', attach: (a) => ({ acquire: () => lock(a), release: () => unlock(a) })";
  expect(await run(subject(fields, FUTEX_LOCK), small)).toMatchObject({ verdict: 'linearizable', operations: 200 });
});

test('a violation is saved with its culprit on the line that is named, and a seed repeats the calls', async () => {
  const path = subject('attach: (a, { process }) => ({ fetchAdd: (n) => Atomics.add(a, process, n) })');
  const out = join(folder, 'failures', 'split.jsonl');
  const [first, second] = [await run(path, { ...small, out }), await run(path, small)];
  expect(first).toMatchObject({ verdict: 'violation', reason: 'not-linearizable', file: out });
  const { line, ...culprit } = first.culprit;
  expect(JSON.parse(readFileSync(out, 'utf8').split('\n')[line - 1])).toEqual(culprit);
  expect((await readHistory(out)).header).toMatchObject({ model: 'counter', subject: path.replace(folder, '.') });
  const argsOfFirstWorker = (result) => callsIn(result).flatMap(({ process, args }) => (process === 0 ? args : []));
  expect(argsOfFirstWorker(second)).toEqual(argsOfFirstWorker(first));
});

test('a process gets only what its attach returned, and "operations" supplies the arguments', async () => {
  const path = subject(`processes: 2, operations: (fc) => ({ add: fc.tuple(fc.constant(7)) }),
    attach: (a, { process }) => process === 0 ? { add: (n) => Atomics.add(a, 0, n) } : { read: () => Atomics.load(a, 0) }`);
  const calls = callsIn(await run(path, { ops: 20 })).map(({ process, f, args }) => `${process} ${f}(${args})`);
  expect(new Set(calls)).toEqual(new Set(['0 add(7)', '1 read()']));
});

test("with the user's own model, an operation without parameters needs no arguments", async () => {
  const path = subject(`model: class Ids { last = 0; next() { return ++this.last; } skip(n) { this.last += n; } },
    attach: (a) => ({ next: () => Atomics.add(a, 0, 1) + 1, skip(n) {} })`);
  expect(await run(path, small)).toMatchObject({
    verdict: 'linearizable',
    warnings: expect.arrayContaining([expect.stringMatching(/Never called.*skip/)]),
  });
});

test('create, attach and operations may be async, and close is called', async () => {
  const closed = join(folder, 'closed');
  const path = subject(
    `create: async (size) => ({ size, a: new Int32Array(new SharedArrayBuffer(4)) }),
     attach: async ({ a }) => ({ fetchAdd: async (n) => { await null; return Atomics.add(a, 0, n); } }),
     close: async ({ size }) => writeFileSync(${JSON.stringify(closed)}, JSON.stringify(size))`,
    "import { writeFileSync } from 'node:fs';",
  );
  expect((await run(path, { ...small, keys: 5 })).verdict).toBe('linearizable');
  expect(JSON.parse(readFileSync(closed, 'utf8'))).toEqual({ processes: 2, keys: 5, operations: 200 });
});

test('an exception has the stack of the subject, though the other worker waits for ever', async () => {
  const path = subject("attach: (a) => ({ read() { lock(a); throw new RangeError('oh no'); } })", FUTEX_LOCK);
  const { reason, exception } = await run(path, small);
  expect(reason).toBe('exception');
  expect(exception).toMatchObject({ f: 'read', message: 'RangeError: oh no', stack: [expect.stringContaining(path)] });
});

test('a worker that exits is an exception', async () => {
  const { exception } = await run(subject('attach: () => ({ read: () => process.exit(3) })'), small);
  expect(exception.message).toContain('exited with code 3');
});

test('a hang is undecided, and leaves an operation of unknown outcome', async () => {
  const path = subject('attach: (a) => ({ fetchAdd(n) { while (a[0] > 9); return Atomics.add(a, 0, n); } })');
  const result = await run(path, { workers: 1, ops: 100, hangTimeout: 500 });
  expect(result).toMatchObject({ verdict: 'unknown', reason: 'hang', unfinished: [{ f: 'fetchAdd' }] });
  expect(result.unfinished[0]).not.toHaveProperty('return');
});

test('an abort stops the workers', async () => {
  const path = subject('attach: () => ({ read() { for (;;); } })');
  const aborted = run(path, { ...small, hangTimeout: 1e6, signal: AbortSignal.timeout(200) });
  await expect(aborted).rejects.toMatchObject({ name: 'TimeoutError' });
});

describe("a newcomer's mistake is named", () => {
  test.each([
    ['a wrong path', () => join(folder, 'nowhere.js'), /no such file/],
    ['a misspelt built-in', () => 'traep', /Did you mean "treap"/],
    ['no default export', () => write('named.js', 'export const subject = {};'), /no default export/],
    ['a class', () => write('class.js', 'export default class {}'), /A subject is an object/],
    ['a misspelt field', () => subject('atach() {}'), /no "attach", but has "atach"/],
    ['a misspelt model', () => subject(`model: 'conter', ${SOUND_COUNTER}`), /Did you mean "counter"/],
    ['a misspelt method', () => subject('attach: () => ({ fetchadd() {} })'), /Did you mean "fetchAdd"/],
    ['a plain ArrayBuffer', () => subject(`create: () => new Int32Array(4), ${SOUND_COUNTER}`), /SharedArrayBuffer/],
    ['a function in create', () => subject(`create: () => ({ f() {} }), ${SOUND_COUNTER}`), /cannot be sent/],
    ['no return in attach', () => subject('attach() {}'), /attach returned nothing/],
    ['a throw in attach', () => subject('attach: (a) => a.open()'), /attach.*threw TypeError.*subject-\d+\.js:3/],
    ['a wrong type', () => subject("attach: () => ({ read: () => '0' })"), /read returned "0".*expects a number/],
    ['too many workers', () => subject(`processes: 1, ${SOUND_COUNTER}`), /fixes "processes" at 1/],
    ['arguments in no list', () => subject(`operations: (fc) => ({ fetchAdd: fc.nat() }), ${SOUND_COUNTER}`), /tuple/],
  ])('%s', async (_, source, message) => {
    const error = await run(source(), small).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test.each([
    ['only reads', 'attach: (a) => ({ increment() {}, read: () => a[0] })', /Nothing was updated.*fetchAdd.*increment/],
    ['only updates', 'attach: () => ({ add() {} })', /No result was checked.*fetchAdd, read/],
    ['memory in the module', 'create() {}, attach: () => ({ fetchAdd: (n) => Atomics.add(own, 0, n) })', /own copy/],
  ])('%s', async (_, fields, warning) => {
    const { warnings } = await run(subject(fields, 'const own = new Int32Array(new SharedArrayBuffer(4));'), small);
    expect(warnings).toContainEqual(expect.stringMatching(warning));
  });

  test('memory that starts at 0, under a model that starts at null', async () => {
    const path = subject("model: 'register', attach: (a) => ({ read: () => a[0] })");
    expect((await run(path, small)).warnings).toContainEqual(expect.stringContaining('"init"'));
  });
});

test('a class instance from create is named as the cause of the exception', async () => {
  write(
    'instance.mjs',
    `class Counter {
      total = new Int32Array(new SharedArrayBuffer(4));
      add(n) { return Atomics.add(this.total, 0, n); }
    }
    export default { model: 'counter', create: () => new Counter(), attach: (counter) => ({ fetchAdd: (n) => counter.add(n) }) };`,
  );
  expect(await run(join(folder, 'instance.mjs'), small)).toMatchObject({
    reason: 'exception',
    warnings: expect.arrayContaining([expect.stringMatching(/an instance of Counter.*make the instance in attach/)]),
  });
});
