import { describe, expect, test } from 'vitest';
import { InputError } from '../../../checkers/input-error.js';
import { checked, inSequence } from '../support/checked.js';

const verdictOf = (model, steps, options = {}) => checked({ model, options, ops: inSequence(steps) }).verdict;
const BIG = 2n ** 62n;
const inserts = (...keys) => keys.map((key) => ['insert', [key], true]);

describe('what random histories do not reach', () => {
  test.each([
    [
      'a 64-bit total',
      'counter',
      [
        ['add', [BIG]],
        ['add', [1]],
        ['read', [], BIG + 1n],
      ],
      {},
    ],
    [
      'a total that passes 2^53',
      'counter',
      [
        ['add', [2]],
        ['read', [], 2n ** 53n + 1n],
      ],
      { init: 2 ** 53 - 1 },
    ],
    [
      'fractions',
      'counter',
      [
        ['add', [0.5]],
        ['fetchAdd', [0.25], 0.5],
      ],
      {},
    ],
    ['keys in numeric order', 'set', [...inserts(10, 9, -1.5, BIG), ['keys', [], [-1.5, 9, 10, BIG]]], {}],
    ['a range of strings', 'set', [...inserts('b', 'a', 'c'), ['range', ['a', 'b'], ['a', 'b']]], {}],
    [
      'keys that have no order, anywhere',
      'set',
      [...inserts(1, 'a', true, [0]), ['keys', [], [[0], 1, true, 'a']]],
      {},
    ],
    [
      'no list, as null or empty',
      'list-append',
      [null, []].map((list) => ['txn', [[['read', 0]]], [['read', 0, list]]]),
      {},
    ],
    [
      'more keys than one word holds',
      'set',
      [
        ['range', [30, 34], [30, 31, 32, 33, 34]],
        ['size', [], 300],
      ],
      { init: [...Array(300).keys()] },
    ],
    [
      'null as an item',
      'queue',
      [
        ['enqueue', [null]],
        ['enqueue', [1]],
        ['dequeue', [], null],
        ['dequeue', [], 1],
      ],
      {},
    ],
    [
      'an accepted put that returns nothing',
      'stack',
      [
        ['push', [1]],
        ['push', [2], false],
      ],
      { capacity: 1 },
    ],
    [
      'false from a put with no capacity',
      'queue',
      [
        ['enqueue', [1], false],
        ['dequeue', [], 1],
      ],
      {},
    ],
    [
      'an append to a number',
      'kv',
      [
        ['put', [0, 1]],
        ['append', [0, 'x']],
        ['get', [0], '1x'],
      ],
      {},
    ],
    ['a mutex that starts held', 'mutex', [['release'], ['acquire']], { init: 'held' }],
    ['a name in capitals', 'CAS-Register', [['cas', [null, 1], true]], {}],
  ])('%s is legal', (_, model, steps, options) => {
    expect(verdictOf(model, steps, options)).toBe('linearizable');
  });

  test.each([
    [
      'a rounded total',
      'counter',
      [
        ['add', [BIG]],
        ['add', [1]],
        ['read', [], BIG],
      ],
    ],
    ['keys out of order', 'set', [...inserts(1, 2), ['keys', [], [2, 1]]]],
    ['a string before a number', 'set', [...inserts(1, 'a'), ['keys', [], ['a', 1]]]],
    ['keys out of order around another', 'set', [...inserts(1, 2, true), ['keys', [], [2, true, 1]]]],
    ['a list that is a number', 'list-append', [['txn', [[['read', 0, null]]], [['read', 0, 0]]]]],
    ['a key listed twice', 'set', [...inserts(1, 'a', 2), ['keys', [], [1, 'a', 1]]]],
    ['a key that was never mentioned', 'set', [...inserts(1), ['keys', [], [7]]]],
    ['a take from an empty blocking queue', 'blocking-queue', [['take', [], null]]],
    ['a tryAcquire that gives nothing', 'semaphore', [['acquire'], ['tryAcquire']]],
    ['1 for true', 'set', [['insert', [1], 1]]],
    ['nothing for false', 'register', [['cas', [1, 2]]]],
    ['a size as a string', 'set', [['size', [], '0']]],
    ['a txn that returns other steps', 'multi-register', [['txn', [[['write', 'x', 1]]], [['write', 'x', 2]]]]],
    ['a txn that reads another key', 'multi-register', [['txn', [[['read', 'x', null]]], [['read', 'y', null]]]]],
  ])('%s is a violation', (_, model, steps) => {
    expect(verdictOf(model, steps)).toBe('violation');
  });
});

test.each([
  ['regster', [], {}, /no model "regster"\. Did you mean "register"/],
  ['register', [['wirte', [1]]], {}, /operation 0: the register model has no operation "wirte".*Did you mean "write"/],
  ['register', [['constructor']], {}, /no operation "constructor"/],
  [
    'register',
    [
      ['write', [1]],
      ['write', [1, 2]],
    ],
    {},
    /operation 1: "write" takes 1 argument, not 2/,
  ],
  ['counter', [['add', ['1']]], {}, /"add" takes a number, not "1"/],
  ['priority-queue', [['add', [null]]], {}, /"add" takes a number/],
  ['multi-register', [['txn', [[['append', 'x', 1]]]]], {}, /"txn" takes a list of steps/],
  [
    'set',
    [
      ['snapshot', ['s']],
      ['snapshot', ['s']],
    ],
    {},
    /a second snapshot is named "s"/,
  ],
  ['set', [], { init: 3 }, /"init" for the set model must be a list/],
  ['set', [], { capacity: 3 }, /the set model has no capacity/],
  ['semaphore', [], { capacity: 3 }, /no capacity.*Give its permits as "init"/],
  ['semaphore', [], { init: -1 }, /must be a whole number of permits/],
  ['list-append', [['txn', [[['write', 'x', 1]]]]], {}, /"txn" takes a list of steps.*"append"/],
  ['list-append', [], { init: { x: 1 } }, /an object of lists/],
  ['rwlock', [], { init: 'held' }, /must be "free"/],
  ['blocking-queue', [], { capacity: 0 }, /"capacity" of 1 or more/],
  ['queue', [], { init: [1, 2], capacity: 1 }, /"init" has 2 items/],
])('%s refuses %j with %j', (model, steps, options, message) => {
  expect(() => verdictOf(model, steps, options)).toThrow(InputError);
  expect(() => verdictOf(model, steps, options)).toThrow(message);
});

test('a history in which nothing is known to have happened passes with a warning', () => {
  const result = checked({ model: 'register', ops: [{ f: 'write', args: [1], call: 1 }] });
  expect(result).toMatchObject({ verdict: 'linearizable', warnings: [expect.stringContaining('shows nothing')] });
});

test('a long history of a mutex has the verdicts of a short one', () => {
  const past = Array.from({ length: 9000 }, (_, index) => [index % 2 ? 'acquire' : 'release']);
  const verdictAfter = (...steps) => verdictOf('mutex', [...past, ...steps], { init: 'held' });
  expect(verdictAfter(['tryAcquire', [], false], ['release'], ['tryAcquire', [], true])).toBe('linearizable');
  expect(verdictAfter(['acquire'])).toBe('violation');
  expect(verdictAfter(['release'], ['release'])).toBe('violation');
  expect(verdictAfter(['release'], ['tryAcquire', [], false])).toBe('violation');
});

test('concurrent appends are not tried in every order', () => {
  const texts = Array.from({ length: 12 }, (_, n) => `<${n}>`);
  const appends = texts.map((text) => ({ f: 'append', args: ['k', text], call: 0, return: 1 }));
  const get = { f: 'get', args: ['k'], result: texts.toReversed().join(''), call: 2, return: 3 };
  expect(checked({ model: 'kv', ops: [...appends, get] }).verdict).toBe('linearizable');
});

describe('hundreds of adds of unknown outcome, half of which took effect', () => {
  const crashed = (args) => Array.from({ length: 400 }, (_, n) => ({ f: 'add', args: args(n), call: 2 * n }));
  const keys = Array.from({ length: 200 }, (_, n) => 2 * n);
  const setWith = (listed) => [
    ...crashed((n) => [n]),
    ...inSequence(
      [
        ['add', [-1]],
        ['keys', [], listed],
      ],
      1000,
    ),
  ];

  test("are settled by a set's last read", () => {
    expect(checked({ model: 'set', ops: setWith([-1, ...keys]) }).verdict).toBe('linearizable');
  });

  test('do not hide a lost key', () => {
    const { key, counterexample } = checked({ model: 'set', ops: setWith(keys) });
    expect([key, counterexample.map(({ f }) => f)]).toEqual([-1, ['add', 'keys']]);
  });

  test("are settled by a counter's reads", () => {
    const reads = inSequence(
      [
        ['read', [], 211],
        ['read', [], 600],
      ],
      1000,
    );
    expect(checked({ model: 'counter', ops: [...crashed((n) => [1 + (n % 5)]), ...reads] }).verdict).toBe(
      'linearizable',
    );
  });
});
