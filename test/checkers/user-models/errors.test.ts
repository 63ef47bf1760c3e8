import { describe, expect, test } from 'vitest';
import { Budget } from '../../../checkers/budget.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { toModel } from '../../../src/host/resolve-model.js';
import { check, defineModel, InputError } from '../../../src/index.js';
import { inRounds, inTurn, verdictOf } from './support.js';

const add = (total, n) => ({ state: total + n });
const read = (total) => ({ result: total });
const counter = defineModel({ init: 0, operations: { add, read } });
const history = inTurn(['read', [], 0], ['add', [2]], ['read', [], 2]);
const withAdd = (operation, init = 0) => ({ init, operations: { add: operation, read: () => ({}) } });

function messageOf(work) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  throw new Error('nothing was refused');
}

describe('a faulty step is named, with its line', () => {
  const mutations = [
    ['an array', [], (state) => state.push(1)],
    ['a nested object', { inner: { n: 0 } }, (state) => state.inner.n++],
    ['a Map', new Map(), (state) => state.set(1, 1)],
    ['a Set', new Set([1]), (state) => state.clear()],
    ['a typed array', new Int32Array(3), (state) => state.fill(1, 2)],
    ['a Date', new Date(0), (state) => state.setTime(5)],
    ['the order of a list', [2, 1], (state) => state.sort()],
  ];
  test.each(mutations)('changing %s in place', (_, init, change) => {
    const model = withAdd((state) => (change(state) ?? true) && { state }, init);
    expect(messageOf(() => check(model, history))).toMatch(/^line 2: the model's add\(2\) changed its state in place/);
  });

  let calls = 0;
  test.each([
    [
      'throws',
      (total) => total.missing.field,
      /^line 2: in the state 0, the model's add\(2\) threw TypeError: Cannot read/,
    ],
    ['is async', async () => ({}), /^line 2: .*add\(2\) is async/],
    ['rejects', () => Promise.reject(new Error('later')), /^line 2: .*add\(2\) is async/],
    ['returns nothing', () => {}, /^line 2: .*add\(2\) returned nothing. An operation returns \{ state, result \}/],
    ['returns the bare state', (total, n) => total + n, /^line 2: .*returned 2\./],
    ['returns a pair', (total) => [true, total], /^line 2: .*returned true\./],
    ['returns a Map', () => new Map(), /^line 2: .*returned \{\}\./],
    ['misspells a field', () => ({ reslut: 1 }), /^line 2: .*the field "reslut". Did you mean "result"\?/],
    [
      'gives a result that is not JSON',
      () => ({ result: new WeakSet() }),
      /^line 2: .*type WeakSet is not a JSON value/,
    ],
    ['counts its calls', () => ({ state: calls++ }), /^line 2: the model is not a pure function: add\(2\)/],
  ])('one that %s', (_, operation, message) => {
    expect(messageOf(() => check(withAdd(operation), history))).toMatch(message);
  });

  test('one that keeps its state outside', () => {
    let held = 0;
    const write = (_, value) => {
      held = value;
      return {};
    };
    const model = { init: null, operations: { write, read: () => ({ result: held }) } };
    const rounds = [
      [
        ['write', [1]],
        ['write', [2]],
      ],
      [['read', [], 1]],
    ];
    expect(messageOf(() => check(model, inRounds(rounds)))).toMatch(
      /^line 3: the model is not a pure function: read\(\)/,
    );
  });

  test('a class that throws, is async, or counts in a static field', () => {
    const counterWith = (method) =>
      class {
        read() {
          return 0;
        }
        add() {
          return method();
        }
      };
    const fail = () => {
      throw new RangeError('too much');
    };
    expect(messageOf(() => check(counterWith(fail), history))).toMatch(
      /^line 2: .*add\(2\) threw RangeError: too much/,
    );
    expect(
      messageOf(() =>
        check(
          counterWith(async () => 1),
          history,
        ),
      ),
    ).toMatch(/^line 2: .*is async/);
    expect(
      messageOf(() =>
        check(
          counterWith(() => calls++),
          history,
        ),
      ),
    ).toMatch(/^line 2: .*not a pure function/);
  });

  test('a throw in a state that the history cannot reach is no fault', () => {
    const pop = ([top, ...rest]) => ({ state: rest, result: top.length });
    const model = { init: [], operations: { push: (items, item) => ({ state: [item, ...items] }), pop } };
    expect(verdictOf(model, inTurn(['push', ['ab']], ['pop', [], 2]))).toBe('linearizable');
  });

  test('the cause is kept', () => {
    const cause = new Error('mine');
    const fail = () => {
      throw cause;
    };
    expect(() => check(withAdd(fail), history)).toThrow(expect.objectContaining({ cause, line: 2 }));
  });
});

describe('a faulty definition is refused', () => {
  const [FREE, HELD] = [{}, {}];
  const bySentinel = {
    init: FREE,
    operations: { add: () => ({ state: HELD }), read: (state) => ({ result: state === FREE ? 0 : 2 }) },
  };
  test.each([
    [undefined, /not undefined/],
    [history, /not a list/],
    [Promise.resolve(counter), /not a promise/],
    [() => counter, /not a function/],
    [new (class Tally {})(), /instance of Tally: give the class itself/],
    [class Tally {}, /Tally has no methods/],
    [{ init: () => 0, step: () => [true, 0] }, /linpoint\/porcupine/],
    [{ initial: 0, operations: { add } }, /no field "initial"/],
    [{ ...counter, readonly: [] }, /Did you mean "readOnly"/],
    [{ operations: { add } }, /needs "init"/],
    [{ init: 0 }, /needs "operations"/],
    [{ init: 0, operations: { add: 1 } }, /"add" must be a function/],
    [{ ...counter, init: async () => 0 }, /"init" is async/],
    [{ init: 0, operations: { add } }, /line 1: the custom model has no operation "read"/],
    [withAdd((total, n, m) => add(total, n * m)), /line 2: "add" takes 2 arguments, not 1/],
    [{ ...counter, readOnly: ['raed'] }, /"raed".*Did you mean "read"/],
    [{ ...counter, readOnly: ['add'] }, /line 2: the model's add\(2\) is "readOnly", but changed the state/],
    [{ ...withAdd(() => [{ state: 1 }, { state: 2 }]), readOnly: ['read'] }, /line 2: .*cannot have "readOnly"/],
    [{ ...counter, key: ({ args }) => args[0] }, /line 1: for read\(\), the model's "key" gave undefined/],
    [{ ...counter, key: (key) => key }, /gave back the whole operation/],
    [{ ...counter, key: (_, args) => args[0] }, /threw TypeError.*key: \(\{ f, args \}\)/],
    [{ ...counter, key: 0 }, /"key" must be a function/],
    [{ ...counter, equal: () => {} }, /"equal" must return true or false/],
    [{ ...counter, equal: () => true }, /"equal" takes 0 and 2 for one state, but read\(\) tells them apart/],
  ])('%#: %o', (model, message) => {
    expect(messageOf(() => check(model, history))).toMatch(message);
  });

  test('states that count by identity work, with an `equal` or without', () => {
    expect(verdictOf(bySentinel, history)).toBe('linearizable');
    expect(verdictOf({ ...bySentinel, equal: Object.is }, history)).toBe('linearizable');
  });
});

describe('results', () => {
  test('a missing one is ignored, and an undefined one is null', () => {
    const model = { init: [], operations: { any: () => ({}), first: (items) => ({ result: items[0] }) } };
    expect(verdictOf(model, inTurn(['any', [], 5], ['first', [], null]))).toBe('linearizable');
    expect(verdictOf(model, inTurn(['first', [], 5]))).toBe('violation');
  });

  test('compare by structure', () => {
    const model = { init: 0, operations: { get: () => ({ result: { a: 1n, b: [2n ** 60n] } }) } };
    expect(verdictOf(model, inTurn(['get', [], { b: [2n ** 60n], a: 1 }]))).toBe('linearizable');
    expect(verdictOf(model, inTurn(['get', [], { b: [2n ** 60n + 1n], a: 1 }]))).toBe('violation');
  });

  test('a method that returns its object has none', () => {
    expect(verdictOf(Set, inTurn(['add', [1], true], ['has', [1], true], ['size', [], 1]))).toBe('linearizable');
  });

  test("the reference model's states are JSON, and a nondeterministic one lists them", () => {
    const model = toModel(withAdd(() => [{ state: new Set([1n]) }, { state: new Map([['a', 1]]) }]));
    const reference = model.reference(historyOf(history), new Budget());
    expect(reference.apply(1)).toBe(true);
    expect(reference.state(1)).toEqual({ oneOf: [[1], { a: 1 }] });
  });
});

describe('init', () => {
  const readsFive = inTurn(['read', [], 5]);
  const sized = { read: (keys) => ({ result: keys.size }) };
  class Tally {
    constructor(total = 0) {
      this.total = total;
    }
    read() {
      return this.total;
    }
  }
  class Demanding extends Tally {
    constructor({ total }) {
      super(total);
    }
  }
  class Fixed extends Tally {
    constructor() {
      super(1);
    }
  }

  test.each([
    [counter, 5],
    [{ init: (first = []) => new Set(first), operations: sized }, [1, 2, 3, 4, 5]],
    [Tally, 5],
    [class extends Tally {}, 5],
    [Demanding, { total: 5 }],
  ])('%#: replaces the first state, or is handed to what makes it', (model, init) => {
    expect(verdictOf(toModel(model, { init }), readsFive)).toBe('linearizable');
    expect(verdictOf(toModel(toModel(model), { init }), readsFive)).toBe('linearizable');
  });

  test.each([
    [counter, { init: '5' }, /cannot stand for the model's first state, the Number 0/],
    [{ init: new Set(), operations: sized }, { init: [1] }, /cannot stand for the model's first state, the Set/],
    [{ init: { keys: new Set() }, operations: sized }, { init: { keys: [1] } }, /cannot stand for/],
    [{ init: () => 0, operations: { read } }, { init: 5 }, /takes no argument/],
    [Fixed, { init: 5 }, /constructor of Fixed takes no argument/],
    [counter, { capacity: 5 }, /only for the built-in containers/],
  ])('%#: is refused where it would be lost or misread', (model, options, message) => {
    expect(messageOf(() => toModel(model, options))).toMatch(message);
  });
});

test('a model that throws only while a violation is explained keeps the verdict', () => {
  const add = (total, amount) => {
    if (total === 1 && amount === 2) throw new Error('not after a refused add');
    return { state: total + amount, result: true };
  };
  const ops = [
    { f: 'add', args: [1], result: false, call: 0, return: 3 },
    { f: 'add', args: [2], result: true, call: 1, return: 2 },
  ];
  expect(check({ init: 0, operations: { add } }, ops)).toMatchObject({
    verdict: 'violation',
    warnings: [expect.stringMatching(/explanation stopped .*not after a refused add/)],
  });
});
