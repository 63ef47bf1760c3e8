import { expect, test } from 'vitest';
import { boundsWithin } from '../../../src/explore/verify/bound.js';
import { ScenarioLister } from '../../../src/explore/verify/scenarios.js';
import { seededPick } from '../../../src/host/random.js';
import { builtInSignatures, userSignatures } from '../../../src/subject/signatures.js';

/** Each scenario within a bound, as text such as "push(1) pop() | pop()", after its run-up. */
function listed(signatures, callable, bound, { mix = {}, init } = {}) {
  const subject = { signatures, model: { options: { init } }, arbitraries: new Map(), lists: new Map() };
  const lister = new ScenarioLister({ subject, callable, mix });
  const textOf = ({ scenario, runUp }) =>
    [
      ...runUp.map((process) => `${process}: `),
      scenario.map((script) => script.map(({ f, args }) => `${f}(${args})`).join(' ')).join(' | '),
    ].join('');
  const sizes = boundsWithin({ workers: callable.length, ops: 1, keys: 2, setup: 0, ...bound });
  const texts = sizes.flatMap((size) => Array.from(lister.every(size), textOf));
  expect(new Set(texts).size).toBe(texts.length);
  // What is sampled is within the bound too.
  const pick = seededPick(1);
  for (const drawn of sizes.flatMap((size) => lister.one(size, pick) ?? [])) expect(texts).toContain(textOf(drawn));
  return texts;
}

const of = (model) => builtInSignatures(model, {});
const each = (workers, ...names) => Array(workers).fill(names);

test('every script for every process, smallest first, with values that differ', () => {
  expect(listed(of('stack'), each(2, 'push', 'pop'), {})).toEqual([
    'push(1) | ',
    'pop() | ',
    ' | push(1)',
    ' | pop()',
    'push(1) | push(2)',
    'push(1) | pop()',
    'pop() | push(1)',
    'pop() | pop()',
  ]);
  expect(listed(of('stack'), each(3, 'push', 'pop'), { ops: 3 })).toHaveLength((1 + 2 + 4 + 8) ** 3 - 1);
});

test('any process may make each set-up call', () => {
  const texts = listed(of('stack'), each(2, 'push', 'pop'), { setup: 2 });
  expect(texts).toHaveLength(8 * (1 + 4 + 16));
  expect(texts).toContain('1: 0: pop() pop() | push(1)');
});

test('a process calls only what it has, and the mix leaves operations out', () => {
  expect(listed(of('queue'), [['enqueue'], [], ['dequeue']], {})).toEqual([
    'enqueue(1) |  | ',
    ' |  | dequeue()',
    'enqueue(1) |  | dequeue()',
  ]);
  expect(listed(of('queue'), each(1, 'enqueue', 'dequeue'), {}, { mix: { dequeue: 0 } })).toEqual(['enqueue(1)']);
});

test('keys, ranges, increments, priorities and transactions', () => {
  expect(listed(of('set'), each(1, 'insert', 'range'), {})).toEqual([
    'insert(0)',
    'insert(1)',
    'range(0,0)',
    'range(0,1)',
    'range(1,1)',
  ]);
  expect(listed(of('counter'), each(1, 'add'), { keys: 3 })).toEqual(['add(1)', 'add(2)', 'add(3)']);
  expect(listed(of('priority-queue'), each(1, 'add'), { ops: 3 })).toHaveLength(1 + 2 + 6);
  expect(listed(of('multi-register'), each(1, 'txn'), {})).toHaveLength(4 + 16);
});

test('a cas expects the first value, or any that is written to its key', () => {
  const pairs = listed(of('register'), [['write'], ['cas']], {}, { init: 0 }).slice(-3);
  expect(pairs).toEqual(['write(1) | cas(1,2)', 'write(1) | cas(2,2)', 'write(1) | cas(0,2)']);
  expect(listed(of('kv'), [['put'], ['cas']], {}).filter((text) => /put\(0.*cas\(1/.test(text))).toEqual([
    'put(0,1) | cas(1,2,2)',
  ]);
});

test('a lock is released, and only one is held', () => {
  expect(listed(of('mutex'), each(1, 'acquire', 'release'), { ops: 5 })).toEqual([
    'acquire() release()',
    'acquire() release() acquire() release()',
  ]);
  const own = userSignatures(['lock', 'unlock', 'peek'], { lock: 'unlock' });
  expect(listed(own, each(1, 'lock', 'unlock', 'peek'), { ops: 3 }).filter((text) => text.includes('lock'))).toEqual([
    'lock() unlock()',
    'lock() unlock() peek()',
    'lock() peek() unlock()',
    'peek() lock() unlock()',
  ]);
  expect(listed(of('mutex'), each(2, 'acquire', 'release'), { setup: 1 })).toEqual([
    '0: acquire() release() | ',
    '1:  | acquire() release()',
  ]);
});

test('a snapshot is read only while it is held, and need not be released', () => {
  expect(listed(of('set'), each(1, 'snapshot', 'keysAt', 'release'), { ops: 3 }).sort()).toEqual([
    'snapshot(1)',
    'snapshot(1) keysAt(1)',
    'snapshot(1) keysAt(1) keysAt(1)',
    'snapshot(1) keysAt(1) release(1)',
    'snapshot(1) keysAt(1) snapshot(3)',
    'snapshot(1) release(1)',
    'snapshot(1) release(1) snapshot(3)',
    'snapshot(1) snapshot(2)',
    'snapshot(1) snapshot(2) keysAt(1)',
    'snapshot(1) snapshot(2) keysAt(2)',
    'snapshot(1) snapshot(2) release(1)',
    'snapshot(1) snapshot(2) release(2)',
  ]);
});

test('a bound comes after all those within it', () => {
  const bounds = boundsWithin({ workers: 4, ops: 4, keys: 2, setup: 3 });
  const isWithin = (a, b) => a.workers <= b.workers && a.ops <= b.ops && a.setup <= b.setup;
  expect(bounds.filter((bound, at) => bounds.slice(at + 1).some((later) => isWithin(later, bound)))).toEqual([]);
});
