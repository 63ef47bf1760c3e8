import { defineSubject } from '../../src/index.js';
import { HEAD, sortedList, TAIL } from './sorted-list.js';
import { freshNodes, swaps } from './words.js';

/** Harris's lock-free list (2001). His paper starts from the bug: without a mark, a removal can lose an insertion. */
const harris = (marks: boolean) =>
  defineSubject({
    model: 'set',
    create: sortedList,
    attach({ keys, links, operations }, { process }) {
      const newNode = freshNodes(TAIL + 1, process, operations);
      function find(key: number): [before: number, node: number] {
        for (let before = HEAD, node = Atomics.load(links, HEAD) >> 1; ; ) {
          const link = Atomics.load(links, node);
          if (link & 1) {
            if (!swaps(links, before, 2 * node, link - 1)) return find(key);
          } else if (keys[node] >= key) return [before, node];
          else before = node;
          node = link >> 1;
        }
      }
      return {
        contains: (key: number) => keys[find(key)[1]] === key,
        insert(key: number) {
          const added = newNode();
          keys[added] = key;
          for (;;) {
            const [before, node] = find(key);
            if (keys[node] === key) return false;
            Atomics.store(links, added, 2 * node);
            if (swaps(links, before, 2 * node, 2 * added)) return true;
          }
        },
        remove(key: number) {
          for (;;) {
            const [before, node] = find(key);
            if (keys[node] !== key) return false;
            const link = Atomics.load(links, node) & ~1;
            if (marks && !swaps(links, node, link, link + 1)) continue;
            if (swaps(links, before, 2 * node, link) || marks) return true;
          }
        },
      };
    },
  });

export const fixed = harris(true);
export default harris(false);
