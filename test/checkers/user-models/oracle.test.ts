import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check } from '../../../src/api/check.js';
import { assertFailsAlone, assertSameVerdict, assertTrueAlternatives } from '../support/agreement.js';
import { FLAVOURS, histories, runs } from '../support/histories.js';
import { wouldBeLegal } from '../support/oracle.js';
import { asFunctions, READS } from './support.js';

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
