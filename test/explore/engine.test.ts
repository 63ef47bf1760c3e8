import { expect, test } from 'vitest';
import { Explorer } from '../../src/explore/explorer.js';
import { STRATEGIES } from '../../src/explore/strategies/portfolio.js';
import { traceOf } from '../../src/explore/trace/trace.js';
import { accessText } from '../../src/report/trace-text.js';
import { loadSubject } from '../../src/subject/load-subject.js';
import { generatorEngine } from './generator-engine.js';

const counter = await loadSubject(new URL('../../examples/subjects/counter.js', import.meta.url));
const bounds = { preemptions: 2, deadline: Infinity, schedules: 2000 };

async function explorerOf(methods) {
  const engine = generatorEngine(methods, 3);
  const settings = { seed: 1, lockFree: false, failOnRace: false, maxSteps: 1000, mix: {} };
  return new Explorer(engine, await engine.open(), counter, { processes: 3, keys: 1, operations: 12 }, settings);
}

function* fetchAdd(count) {
  const before = yield [];
  yield [before + count];
  return before;
}

test.each(STRATEGIES)('on another engine, %s finds a lost update, which is shrunk and traced', async (strategy) => {
  const explorer = await explorerOf({ fetchAdd });
  const { reason, execution } = await explorer.conclude(await explorer.search({ ...bounds, strategy }));
  expect(reason).toBe('not-linearizable');
  expect(execution.operations.map(({ args, result }) => [args, result])).toEqual([
    [[1], 0],
    [[1], 0],
  ]);
  const accesses = traceOf(execution).steps.filter(({ kind }) => kind === 'access');
  expect(accesses.map(accessText)).toEqual(['read cell → 0', 'read cell → 0', 'write cell = 1', 'write cell = 1']);
});

test('on another engine, every schedule of a sound scenario runs once', async () => {
  function* read() {
    yield [];
    return yield [];
  }
  const explorer = await explorerOf({ fetchAdd, read });
  const scenario = [[{ f: 'fetchAdd', args: [1] }], [{ f: 'read', args: [] }], [{ f: 'read', args: [] }]];
  expect(await explorer.search({ ...bounds, strategy: 'exhaustive', scenario, preemptions: 9 })).toBeUndefined();
  // Three processes of two steps each interleave in 6! / 2³ ways.
  expect(explorer.coverage).toMatchObject({ enumerated: 90, completed: 1 });
});

test('an engine that sees no access gives its own reason', async () => {
  const explorer = await explorerOf({ read: () => ({ next: () => ({ done: true, value: 0 }) }) });
  await expect(explorer.search({ ...bounds, strategy: 'pct' })).rejects.toThrow(/^no operation yielded, so explore/);
});
