import * as treapNode from '../../treap/treap-node.js';
import { range } from '../../treap/treap-queries.js';

// V8 folds a module's own constants into the code, but loads an import on each use.
const { NIL, FIELDS, KEY, LEFT, PRIORITY, Priorities, RIGHT } = treapNode;

// The first cache line holds no node. The state is in the buffer so that threads can take turns under a lock.
const ROOT = 0;
const FREE_LIST = 1;
const NODES_TOUCHED = 2;
const FIRST_NODE = 16;

/**
 * The benchmark's baseline: a treap that is updated in place, with the shared treap's node layout and search loop.
 * An update makes one pass down the tree and writes a constant number of words, in expectation.
 */
export class SequentialTreap {
  private readonly words: Int32Array;
  private readonly priorities = new Priorities();

  static allocate(capacity: number): SharedArrayBuffer {
    return new SharedArrayBuffer(4 * (FIRST_NODE + capacity * FIELDS));
  }

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  insert(key: number): boolean {
    const { words } = this;
    const priority = this.priorities.next(key);
    // A link is the index of a word that names a node.
    let link = ROOT;
    let node = words[link];
    while (node !== NIL && words[node + PRIORITY] >= priority) {
      const found = words[node + KEY];
      if (found === key) return false;
      link = node + (key < found ? LEFT : RIGHT);
      node = words[link];
    }
    if (words[this.linkTo(key, link)] !== NIL) return false;

    const created = this.allocateNode();
    words[created + KEY] = key;
    words[created + PRIORITY] = priority;
    words[link] = created;
    let below = created + LEFT;
    let above = created + RIGHT;
    while (node !== NIL) {
      if (words[node + KEY] < key) {
        words[below] = node;
        below = node + RIGHT;
        node = words[below];
      } else {
        words[above] = node;
        above = node + LEFT;
        node = words[above];
      }
    }
    words[below] = NIL;
    words[above] = NIL;
    return true;
  }

  remove(key: number): boolean {
    const { words } = this;
    let link = this.linkTo(key, ROOT);
    const node = words[link];
    if (node === NIL) return false;
    let low = words[node + LEFT];
    let high = words[node + RIGHT];
    while (low !== NIL && high !== NIL) {
      if (words[low + PRIORITY] >= words[high + PRIORITY]) {
        words[link] = low;
        link = low + RIGHT;
        low = words[link];
      } else {
        words[link] = high;
        link = high + LEFT;
        high = words[link];
      }
    }
    words[link] = low === NIL ? high : low;
    words[node + LEFT] = words[FREE_LIST];
    words[FREE_LIST] = node;
    return true;
  }

  keys(): number[] {
    return range(this.words, this.words[ROOT], Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);
  }

  /** The link at or below `start` that names the key's node, or would. */
  private linkTo(key: number, start: number): number {
    const { words } = this;
    let link = start;
    for (let node = words[link]; node !== NIL; node = words[link]) {
      const found = words[node + KEY];
      if (found === key) break;
      link = node + (key < found ? LEFT : RIGHT);
    }
    return link;
  }

  private allocateNode(): number {
    const { words } = this;
    const node = words[FREE_LIST];
    if (node === NIL) return FIRST_NODE + FIELDS * words[NODES_TOUCHED]++;
    words[FREE_LIST] = words[node + LEFT];
    return node;
  }
}
