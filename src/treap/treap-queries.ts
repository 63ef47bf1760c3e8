import * as treapNode from './treap-node.js';

// V8 folds a module's own constants into the code, but loads an import on each use.
const { NIL, KEY, LEFT, RIGHT } = treapNode;

export function contains(words: Int32Array, root: number, key: number): boolean {
  let node = root;
  while (node !== NIL) {
    const found = words[node + KEY];
    if (found === key) return true;
    node = words[node + (key < found ? LEFT : RIGHT)];
  }
  return false;
}

/** The keys from `low` to `high`, both included, in ascending order. */
export function range(words: Int32Array, root: number, low: number, high: number): number[] {
  const keys: number[] = [];
  const ancestors: number[] = [];
  let node = root;
  for (;;) {
    while (node !== NIL) {
      const inRange = words[node + KEY] >= low;
      if (inRange) ancestors.push(node);
      node = words[node + (inRange ? LEFT : RIGHT)];
    }
    const next = ancestors.pop();
    if (next === undefined) return keys;
    const key = words[next + KEY];
    if (key > high) return keys;
    keys.push(key);
    node = words[next + RIGHT];
  }
}
