import { NIL } from './arena.js';
import type { Draft } from './draft.js';
import { KEY, LEFT, PRIORITY, RIGHT, randomPriority } from './treap-node.js';

/** The updates of a persistent treap. Each searches first, so one that changes nothing copies nothing. */
export class TreapUpdates {
  /** The nodes that the last search passed, from the root down. */
  private readonly path: number[] = [];
  private depth = 0;

  constructor(private readonly words: Int32Array) {}

  insert(draft: Draft, root: number, key: number): number {
    if (this.search(root, key) !== NIL) return root;
    const { words, path } = this;
    const priority = randomPriority();
    // The new node rises above the nodes of lower priority, and splits them into those below its key and those above.
    let below = NIL;
    let above = NIL;
    let depth = this.depth;
    while (depth > 0 && words[path[depth - 1] + PRIORITY] < priority) {
      const copy = draft.copy(path[--depth]);
      if (words[copy + KEY] < key) {
        words[copy + RIGHT] = below;
        below = copy;
      } else {
        words[copy + LEFT] = above;
        above = copy;
      }
    }
    const node = draft.create();
    words[node + KEY] = key;
    words[node + LEFT] = below;
    words[node + RIGHT] = above;
    words[node + PRIORITY] = priority;
    return this.copyAncestors(draft, depth, key, node);
  }

  remove(draft: Draft, root: number, key: number): number {
    const node = this.search(root, key);
    if (node === NIL) return root;
    draft.retire(node);
    const merged = this.merge(draft, this.words[node + LEFT], this.words[node + RIGHT]);
    return this.copyAncestors(draft, this.depth, key, merged);
  }

  /** Returns the node with the key, or NIL, and leaves its ancestors in `path`. */
  private search(root: number, key: number): number {
    const { words, path } = this;
    let depth = 0;
    let node = root;
    while (node !== NIL) {
      const found = words[node + KEY];
      if (found === key) break;
      path[depth++] = node;
      node = words[node + (key < found ? LEFT : RIGHT)];
    }
    this.depth = depth;
    return node;
  }

  /** Joins two treaps, where every key of `low` is less than every key of `high`. */
  private merge(draft: Draft, low: number, high: number): number {
    if (low === NIL) return high;
    if (high === NIL) return low;
    const { words } = this;
    if (words[low + PRIORITY] >= words[high + PRIORITY]) {
      const copy = draft.copy(low);
      words[copy + RIGHT] = this.merge(draft, words[low + RIGHT], high);
      return copy;
    }
    const copy = draft.copy(high);
    words[copy + LEFT] = this.merge(draft, low, words[high + LEFT]);
    return copy;
  }

  /** Copies the first `depth` nodes of the path so that they lead to `subtree`, and returns the new root. */
  private copyAncestors(draft: Draft, depth: number, key: number, subtree: number): number {
    const { words, path } = this;
    let child = subtree;
    for (let i = depth - 1; i >= 0; i--) {
      const copy = draft.copy(path[i]);
      words[copy + (key < words[copy + KEY] ? LEFT : RIGHT)] = child;
      child = copy;
    }
    return child;
  }
}
