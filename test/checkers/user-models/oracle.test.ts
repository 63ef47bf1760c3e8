import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check } from '../../../src/api/check.js';
import { assertFailsAlone, assertSameVerdict, assertTrueAlternatives } from '../support/agreement.js';
import { FLAVOURS, histories, runs } from '../support/histories.js';
import { wouldBeLegal } from '../support/oracle.js';
import { asFunctions, inRounds, inTurn, READS } from './support.js';

/** `modelFor` may give a specification of its own for the oracle. */
function agrees(flavour, count, modelFor, shape = {}) {
  const verdicts = new Set();
  fc.assert(
    fc.property(histories(flavour, shape), (history) => {
      const { model, spec = history.spec, ops = history.ops } = modelFor(history);
      const result = check(model, ops);
      verdicts.add(result.verdict);
      const culprit = assertSameVerdict(result, spec, ops);
      if (!culprit) return;
      assertFailsAlone(result, spec, ops);
      if (spec === history.spec) assertTrueAlternatives(result, spec, ops, culprit);
      else for (const legal of result.alternatives.results) expect(wouldBeLegal(spec, ops, culprit, legal)).toBe(true);
    }),
    runs(count),
  );
  expect(verdicts).toEqual(new Set(['linearizable', 'violation']));
}

describe('functions, against the brute-force oracle', () => {
  test.each(FLAVOURS)('%s', (flavour) => agrees(flavour, 40, ({ spec }) => ({ model: asFunctions(spec) })));

  test.each(['register', 'set whole', 'counter'])('%s, with its reads named', (flavour) =>
    agrees(flavour, 60, ({ spec }) => ({ model: asFunctions(spec, { readOnly: READS }) })),
  );

  test.each(['register', 'mutex'])('%s, long enough for its states to be listed', (flavour) =>
    agrees(flavour, 40, ({ spec }) => ({ model: asFunctions(spec) }), {
      length: 30,
      processes: 3,
      crashes: 4,
      unique: false,
    }),
  );

  test.each(['kv', 'set'])('%s, split by key', (flavour) =>
    agrees(flavour, 100, ({ spec }) => ({ model: asFunctions(spec, { key: ({ args }) => args[0] }) })),
  );

  test('states with a field that only `equal` ignores', () =>
    agrees('queue', 100, ({ spec }) => {
      const apply = ({ items, trace }, f, args) => {
        const outcome = spec.apply(items, f, args);
        return { ...outcome, state: { items: outcome.state, trace: `${trace} ${f}` } };
      };
      const equal = (a, b) => String(a.items) === String(b.items);
      return { model: asFunctions({ init: { items: spec.init, trace: '' }, apply }, { equal }) };
    }));
});

describe('nondeterministic models, against the brute-force oracle', () => {
  const lossy = (spec) => ({
    init: spec.init,
    apply: (state, f, args) => [spec.apply(state, f, args), ...(f === 'write' && args[0] % 2 ? [{ state }] : [])],
  });
  const eitherOfTwo = (spec) => ({
    init: spec.init,
    apply: (items, f, args) =>
      f === 'dequeue' && items.length > 1
        ? [0, 1].map((at) => ({ state: items.toSpliced(at, 1), result: items[at] }))
        : [spec.apply(items, f, args)],
  });
  const eitherEnd = (spec) => ({
    init: spec.init,
    apply: (items, f, args) =>
      f === 'push' ? [{ state: [...items, ...args] }, { state: [...args, ...items] }] : [spec.apply(items, f, args)],
  });
  test.each([
    ['a register that may lose a write', 'register', lossy],
    ['a queue that gives either of its two oldest', 'queue', eitherOfTwo],
    ['a stack that pushes at either end', 'stack', eitherEnd],
  ])('%s', (_, flavour, loosen) =>
    agrees(flavour, 80, ({ spec }) => ({ model: asFunctions(loosen(spec)), spec: loosen(spec) }), {
      options: {},
      spoils: 3,
    }),
  );
});

const hidden = new WeakMap();
const END = {};
const itemsOf = (owner) => hidden.get(owner) ?? hidden.set(owner, []).get(owner);
const [overflow, owners, lists] = [new Map(), [], []];

describe('functions whose states are more than their keys and values, against the brute-force oracle', () => {
  const marks = new Map();
  const markOf = (item) => marks.get(item) ?? marks.set(item, {}).get(item);
  const STORES = {
    'the order of a Set': [(items) => new Set(items.map((item) => [item])), (set) => [...set].flat()],
    'the order of an object': [
      (items) => Object.fromEntries(items.map((item) => [`#${item}`, item])),
      (object) => Object.values(object),
    ],
    'the identity of sentinels': [
      (items) => items.map(markOf),
      (list) => list.map((mark) => [...marks].find(([, other]) => other === mark)[0]),
    ],
    'a WeakMap': [
      (items) => {
        const handle = {};
        hidden.set(handle, items);
        return handle;
      },
      (handle) => hidden.get(handle),
    ],
  };
  test.each(Object.entries(STORES))('a queue in %s', (_, [pack, unpack]) =>
    agrees(
      'queue',
      60,
      ({ spec }) => {
        const apply = (state, f, args) => {
          const outcome = spec.apply(unpack(state), f, args);
          return { ...outcome, state: pack(outcome.state) };
        };
        return { model: asFunctions({ init: pack(spec.init), apply }) };
      },
      { unique: true },
    ),
  );
});

describe('what matters only late', () => {
  const busy = Array.from({ length: 150 }, (_, n) => [['touch', [n % 5]]]);
  const history = (answer) => inRounds([['a', 'b'].map((name) => ['join', [name]]), ...busy, [['leader', [], answer]]]);
  const byOrder = {
    init: { members: new Set(), last: 0 },
    operations: {
      join: (state, name) => ({ state: { ...state, members: new Set([...state.members, name]) } }),
      touch: (state, last) => ({ state: { ...state, last } }),
      leader: ({ members: [oldest] }) => ({ result: oldest }),
    },
  };
  class ByWeakMap {
    join(name) {
      itemsOf(this).push(name);
    }
    touch(last) {
      this.last = last;
    }
    leader() {
      return itemsOf(this)[0];
    }
  }

  test.each([
    ['the order of keys', byOrder],
    ['hidden state', ByWeakMap],
  ])('%s lets either of two be first', (_, model) => {
    for (const answer of ['a', 'b']) expect(check(model, history(answer)).verdict).toBe('linearizable');
    expect(check(model, history('c')).verdict).toBe('violation');
  });
});

class Link {
  #value;
  next = null;
  constructor(value) {
    this.#value = value;
  }
  get value() {
    return this.#value;
  }
}

const QUEUES = {
  'public fields': class {
    items = [];
    enqueue(item) {
      this.items.push(item);
    }
    dequeue() {
      return this.items.shift();
    }
  },
  'private fields': class {
    #items = new Map();
    #head = 0;
    enqueue(item) {
      this.#items.set(this.#head + this.#items.size, item);
    }
    dequeue() {
      const item = this.#items.get(this.#head);
      if (this.#items.delete(this.#head)) this.#head++;
      return item;
    }
  },
  'linked objects with private fields': class {
    head = new Link();
    tail = this.head;
    enqueue(item) {
      this.tail = this.tail.next = new Link(item);
    }
    dequeue() {
      if (this.head === this.tail) return null;
      this.head = this.head.next;
      return this.head.value;
    }
  },
  'two typed arrays over one buffer': class {
    words = new Int32Array(32);
    ends = this.words.subarray(30);
    enqueue(item) {
      this.words[this.ends[1]++] = item;
    }
    dequeue() {
      return this.words[30] < this.words[31] ? this.words[this.ends[0]++] : null;
    }
  },
  'a subclass of Array': class extends Array {
    enqueue(item) {
      this.push(item);
    }
    dequeue() {
      return this.shift();
    }
  },
  closures: class {
    constructor() {
      const items = [];
      this.enqueue = (item) => void items.push(item);
      this.dequeue = () => items.shift();
    }
  },
  'closures that appear later': class {
    items = [];
    enqueue(item) {
      this.items.push(item % 2 ? () => item : item);
    }
    dequeue() {
      const item = this.items.shift();
      return typeof item === 'function' ? item() : item;
    }
  },
  'a WeakMap': class {
    constructor() {
      hidden.set(this, []);
    }
    enqueue(item) {
      hidden.get(this).push(item);
    }
    dequeue() {
      return hidden.get(this).shift();
    }
  },
  'a sentinel that comes in later': class {
    items = [];
    enqueue(item) {
      this.items.push(item);
    }
    dequeue() {
      const at = this.items.findIndex((item) => item !== END);
      return at < 0 ? null : this.items.splice(at, 1, END)[0];
    }
  },
  'a WeakMap that is hard to spot': class {
    constructor() {
      hidden.set(Object(this), []);
    }
    enqueue(item) {
      hidden.get(Object(this)).push(item);
    }
    dequeue() {
      return hidden.get(Object(this)).shift();
    }
  },
  'a WeakMap behind a helper, filled late': class {
    enqueue(item) {
      itemsOf(this).push(item);
    }
    dequeue() {
      return itemsOf(this).shift();
    }
  },
  'a Map of the module, for all but the first two items': class {
    first = [];
    enqueue(item) {
      if (this.first.length < 2) this.first.push(item);
      else overflow.set(this, [...(overflow.get(this) ?? []), item]);
    }
    dequeue() {
      if (overflow.get(this)?.length) this.first.push(overflow.get(this).shift());
      return this.first.shift();
    }
  },
  'a list of the module, searched for the instance': class {
    constructor() {
      owners.push([this, []]);
    }
    enqueue(item) {
      owners.findLast(([owner]) => owner === this)?.[1].push(item);
    }
    dequeue() {
      return owners.findLast(([owner]) => owner === this)?.[1].shift();
    }
  },
  'a list of the module, by number': class {
    id = lists.push([]) - 1;
    enqueue(item) {
      lists[this.id].push(item);
    }
    dequeue() {
      return lists[this.id].shift();
    }
  },
  'a closure behind a getter and a setter': class {
    constructor() {
      let items = [];
      Object.defineProperty(this, 'items', {
        get: () => items,
        set(next) {
          items = next;
        },
      });
    }
    enqueue(item) {
      this.items = [...this.items, item];
    }
    dequeue() {
      const [oldest, ...rest] = this.items;
      this.items = rest;
      return oldest;
    }
  },
  'a Set, in its order': class {
    entries = new Set();
    enqueue(item) {
      this.entries.add([item]);
    }
    dequeue() {
      const [oldest] = this.entries;
      this.entries.delete(oldest);
      return oldest?.[0];
    }
  },
  'a sentinel from its module': class {
    items = [END];
    enqueue(item) {
      this.items.splice(-1, 0, item);
    }
    dequeue() {
      return this.items[0] === END ? null : this.items.shift();
    }
  },
};

describe('classes, against the brute-force oracle', () => {
  // A method that returns nothing has the result null, where the oracle's `enqueue` ignores it.
  const strict = (spec) => ({ ...spec, apply: (...args) => ({ result: null, ...spec.apply(...args) }) });

  test.each(Object.entries(QUEUES))('a queue of %s', (_, model) =>
    agrees('queue', 40, ({ spec }) => ({ model, spec: strict(spec) }), { options: {} }),
  );

  test('what is listed as legal is so for a real instance, where only that differs from a copy', () => {
    const history = inTurn(['enqueue', [2]], ['dequeue', [], 1]);
    expect(check(QUEUES['a list of the module, searched for the instance'], history).alternatives.results).toEqual([2]);
  });

  test('a cell for each key', () => {
    class Member {
      static key = ({ args }) => args[0];
      static readOnly = ['contains'];
      #isIn = false;
      add() {
        this.#isIn = true;
      }
      insert() {
        return !this.#become(true);
      }
      remove() {
        return this.#become(false);
      }
      contains() {
        return this.#isIn;
      }
      #become(isIn) {
        const before = this.#isIn;
        this.#isIn = isIn;
        return before;
      }
    }
    agrees('set', 100, ({ spec }) => ({ model: Member, spec: strict(spec) }), { options: {} });
  });
});
