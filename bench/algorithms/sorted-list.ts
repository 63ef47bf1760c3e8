import type { CreateContext } from '../../src/index.js';
import { words } from './words.js';

export const [HEAD, TAIL] = [1, 2];

/** An empty list between two sentinels. A link is twice its node, which leaves a bit for a mark. */
export function sortedList({ processes, operations, keys: count }: CreateContext) {
  const nodes = TAIL + 1 + processes * operations;
  const [keys, links] = [words(nodes), words(nodes)];
  keys.set([-1, count], HEAD);
  links[HEAD] = 2 * TAIL;
  return { keys, links, locks: words(nodes), operations };
}
