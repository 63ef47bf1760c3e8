import { defineModel, defineSubject } from '../../src/index.js';
import { swaps, VALUES, words } from './words.js';

const [TOP, BOTTOM] = [0, 1];

const deque = defineModel<number[]>({
  name: 'deque',
  init: [],
  operations: {
    // It may find the array full.
    push: (items, value) => [{ state: [...items, value], result: true }, { result: false }],
    take: (items) => ({ state: items.slice(0, -1), result: items.at(-1) ?? null }),
    steal: (items) => ({ state: items.slice(1), result: items[0] ?? null }),
  },
});

/**
 * Chase and Lev's work-stealing deque (2005), in an array that does not grow. Process 0 owns it. A thief must read
 * its item before its swap, since afterwards the owner may fill that slot again.
 */
const chaseLev = (readsFirst: boolean) =>
  defineSubject({
    model: deque,
    operations: { push: VALUES, take: [[]], steal: [[]] },
    create: () => ({ ends: words(2), items: words(2) }),
    attach({ ends, items }, { process }) {
      const at = (index: number): number => Atomics.load(items, index % items.length);
      function steal(): number | null {
        for (;;) {
          const top = Atomics.load(ends, TOP);
          if (top >= Atomics.load(ends, BOTTOM)) return null;
          const early = readsFirst ? at(top) : undefined;
          if (swaps(ends, TOP, top, top + 1)) return early ?? at(top);
        }
      }
      function push(value: number): boolean {
        const bottom = Atomics.load(ends, BOTTOM);
        if (bottom - Atomics.load(ends, TOP) >= items.length) return false;
        Atomics.store(items, bottom % items.length, value);
        Atomics.store(ends, BOTTOM, bottom + 1);
        return true;
      }
      function take(): number | null {
        const bottom = Atomics.sub(ends, BOTTOM, 1) - 1;
        const top = Atomics.load(ends, TOP);
        if (top < bottom) return at(bottom);
        const item = top === bottom && swaps(ends, TOP, top, top + 1) ? at(bottom) : null;
        Atomics.store(ends, BOTTOM, bottom + 1);
        return item;
      }
      return process === 0 ? { push, take } : { steal };
    },
  });

export const fixed = chaseLev(true);
export default chaseLev(false);
