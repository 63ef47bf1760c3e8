import { describe, expect, test } from 'vitest';
import { check, readHistory } from '../../src/index.js';
import { completed, jsonLines } from './support.js';

const verdictOn = async (model, text) => check(model, await readHistory([text], { model })).verdict;
const judges = async (model, good, bad) =>
  expect([await verdictOn(model, completed(...good)), await verdictOn(model, completed(...bad))]).toEqual([
    'linearizable',
    'violation',
  ]);

describe("a user's model gets every value of Jepsen's", () => {
  const lock = {
    init: null,
    operations: {
      acquire: (owner, who = null) => (owner === null ? { state: who } : []),
      release: (owner, who = null) => (owner === who ? { state: null } : []),
    },
  };
  const kv = {
    init: {},
    operations: {
      write: (held, key, value) => ({ state: { ...held, [key]: value } }),
      read: (held, key) => ({ result: held[key] }),
    },
  };

  test("a lock's owner", () => judges(lock, ['acquire :a', 'release :a'], ['acquire :a', 'release :b']));

  test('an owner that only the completion names', () =>
    judges(lock, ['acquire nil => :a', 'release nil => :a'], ['acquire nil => :a', 'release nil => :b']));

  test('a fencing token', () => {
    const fenced = { init: 0, operations: { acquire: (token) => ({ state: token + 1, result: token + 1 }) } };
    return judges(fenced, ['acquire nil => 1', 'acquire nil => 2'], ['acquire nil => 1', 'acquire nil => 1']);
  });

  test('the key of a read', () => judges(kv, ['write [:x 1]', 'read :x => 1'], ['write [:x 1]', 'read :y => 1']));

  test('independent keys, as arguments if it takes them', () =>
    judges(kv, ['write [0 1]', 'read [0 nil] => [0 1]'], ['write [0 1]', 'read [1 nil] => [1 1]']));

  test('independent keys, as objects if it does not', () => {
    const cell = { init: null, operations: { write: (_, state) => ({ state }), read: (result) => ({ result }) } };
    return judges(cell, ['write [0 1]', 'read [1 nil]'], ['write [0 1]', 'read [0 nil]']);
  });

  test('a result that happens to repeat its argument', () => {
    const model = { init: 1, operations: { swap: (held, state) => ({ state, result: held }) } };
    return judges(model, ['swap 1'], ['swap 2']);
  });

  test('an argument that has a default', () => {
    const model = { init: 0, operations: { scaled: (_, by = 1) => ({ result: 2 * by }) } };
    return judges(model, ['scaled 3 => 6'], ['scaled 3 => 2']);
  });
});

describe("EDN's maps and sets", () => {
  const reading = (result) => ({ init: 0, operations: { read: () => ({ result }) } });

  test.each([
    [{ 0: 30, 1: 0 }, '{1 0, 0 30}', '{0 30, 1 1}'],
    [new Map(Object.entries([30, 0]).map(([key, value]) => [Number(key), value])), '{1 0, 0 30}', '{0 30}'],
    [new Map([['a', 1]]), '{:a 1}', '{:b 1}'],
    [{ '#map': [[0, 30]] }, '{0 30}', '{0 31}'],
    [[{ total: { 0: 1 } }], '[{:total {0 1}}]', '[{:total {1 1}}]'],
    [{ 1: 'a' }, '{1 :a}', '{1 :a, "1" :a}'],
    [new Set([2, 1]), '#{1 2}', '#{1}'],
    [new Set([1, 2]), '[2 1]', '[1 1]'],
    [[2, 1], '#{1 2}', '[1 2]'],
  ])('the result %o is %s, and not %s', (result, same, other) =>
    judges(reading(result), [`read nil => ${same}`], [`read nil => ${other}`]),
  );

  test.each([
    ['an object', (map) => Object.values(map)],
    ['#map', (map) => map['#map'].map(([, value]) => value)],
  ])('an argument can be taken as %s', (_, valuesOf) => {
    const model = { init: 0, operations: { list: (_, map) => ({ result: valuesOf(map) }) } };
    return judges(model, ['list {0 5, 1 6} => [5 6]'], ['list {0 5, 1 6} => [5]']);
  });
});

describe('an argument has its keys in the recorded order', () => {
  const model = {
    init: '',
    operations: { set: (_, [{ inner }]) => ({ state: Object.keys(inner).join('') }), get: (result) => ({ result }) },
  };
  const [ab, ba] = [[[{ inner: { a: 1, b: 1 } }]], [[{ inner: { b: 1, a: 1 } }]]];
  const history = (result) => [
    { f: 'set', args: ab, call: 0, return: 1 },
    { f: 'set', args: ba, call: 0, return: 1 },
    { f: 'get', result, call: 2, return: 3 },
  ];

  test.each(['ab', 'ba'])('in a list and in a file, so either of two calls may be last: %s', async (last) => {
    expect(check(model, history(last)).verdict).toBe('linearizable');
    expect(await verdictOn(model, jsonLines(...history(last)))).toBe('linearizable');
  });

  test('in EDN', () =>
    judges(
      model,
      ['set [{:inner {:a 1 :b 1}}]', 'set [{:inner {:b 1 :a 1}}]', 'get nil => "ba"'],
      ['set [{:inner {:a 1 :b 1}}]', 'set [{:inner {:b 1 :a 1}}]', 'get nil => "ab"'],
    ));

  test('while to a built-in model the order means nothing', () => {
    const ops = [
      { f: 'write', args: ab, call: 0, return: 1 },
      { f: 'cas', args: [ba[0], ba[0]], result: true, call: 2, return: 3 },
      { f: 'read', result: ab[0], call: 4, return: 5 },
    ];
    expect(check('register', ops).verdict).toBe('linearizable');
  });
});
