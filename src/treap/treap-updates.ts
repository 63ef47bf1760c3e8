import type { NodeDraft } from './draft.js';
import * as treapNode from './treap-node.js';

// V8 folds a module's own constants into the code, but loads an import on each use.
const { NIL, KEY, LEFT, RIGHT, PRIORITY, Priorities } = treapNode;

export type TreapUpdates = ReturnType<typeof treapUpdates>;

/**
 * The updates of a persistent treap. Each searches first, so one that changes nothing copies nothing.
 * They are closures because V8 then compiles the arrays' addresses and lengths into the code.
 */
export function treapUpdates(words: Int32Array, draft: NodeDraft, longestPath: number) {
  const priorities = new Priorities();
  /** The nodes that the last search passed, from the root down. */
  const path = new Int32Array(longestPath);
  /** How much of the path counts. After an update, those are the nodes that it copied only to change a child. */
  let pathLength = 0;

  function insert(root: number, key: number): number {
    if (search(root, key) !== NIL) return root;
    const priority = priorities.next(key);
    // The new node rises above the nodes of lower priority, and splits them into those below its key and those above.
    let below = NIL;
    let above = NIL;
    while (pathLength > 0 && words[path[pathLength - 1] + PRIORITY] < priority) {
      const node = path[--pathLength];
      if (words[node + KEY] < key) below = copyWithChild(node, RIGHT, below);
      else above = copyWithChild(node, LEFT, above);
    }
    const node = draft.create();
    words[node + KEY] = key;
    words[node + LEFT] = below;
    words[node + RIGHT] = above;
    words[node + PRIORITY] = priority;
    return copyAncestors(pathLength, key, node);
  }

  function remove(root: number, key: number): number {
    const node = search(root, key);
    if (node === NIL) return root;
    draft.retire(node);
    return copyAncestors(pathLength, key, merge(words[node + LEFT], words[node + RIGHT]));
  }

  /**
   * The update that won has mostly replaced only the top two nodes of our path. From the first node that it left alone
   * on down, our copy is still good, so only the nodes above are copied again.
   */
  function repair(root: number, key: number): number {
    let node = root;
    for (let depth = 0; depth < pathLength && node !== NIL; depth++) {
      if (node === path[depth]) return copyAncestors(depth, key, draft.undoReplacements(depth));
      const found = words[node + KEY];
      if (found === key) break;
      path[depth] = node;
      node = words[node + (key < found ? LEFT : RIGHT)];
    }
    return NIL;
  }

  /** Returns the node with the key, or NIL, and leaves its ancestors in `path`. */
  function search(root: number, key: number): number {
    let depth = 0;
    let node = root;
    while (node !== NIL) {
      const found = words[node + KEY];
      if (found === key) break;
      path[depth++] = node;
      node = words[node + (key < found ? LEFT : RIGHT)];
    }
    pathLength = depth;
    return node;
  }

  /** Joins two treaps, where every key of `low` is less than every key of `high`. */
  function merge(low: number, high: number): number {
    if (low === NIL) return high;
    if (high === NIL) return low;
    return words[low + PRIORITY] >= words[high + PRIORITY]
      ? copyWithChild(low, RIGHT, merge(words[low + RIGHT], high))
      : copyWithChild(high, LEFT, merge(low, words[high + LEFT]));
  }

  /** Copies the first `count` nodes of the path so that they lead to `subtree`, and returns the new root. */
  function copyAncestors(count: number, key: number, subtree: number): number {
    let child = subtree;
    for (let i = count - 1; i >= 0; i--) {
      const node = path[i];
      // Without a branch, which would be mispredicted at every other node.
      child = copyWithChild(node, LEFT + +(key > words[node + KEY]), child);
    }
    return child;
  }

  function copyWithChild(node: number, side: number, child: number): number {
    const copy = draft.replace(node);
    const otherSide = LEFT + RIGHT - side;
    words[copy + KEY] = words[node + KEY];
    words[copy + side] = child;
    words[copy + otherSide] = words[node + otherSide];
    words[copy + PRIORITY] = words[node + PRIORITY];
    return copy;
  }

  return { insert, remove, repair };
}
