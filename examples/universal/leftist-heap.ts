import { defineSubject } from 'linpoint';
import { type Draft, type SharedArena, UniversalConstruction } from 'linpoint/treap';

const NONE = 0;
const VALUE = 0;
const LEFT = 1;
const RIGHT = 2;
/** The length of the rightmost path, which is never longer than the left child's. */
const RANK = 3;

/** A lock-free priority queue of 32-bit integers. Its own code is a sequential, persistent leftist heap. */
export class SharedHeap {
  private readonly heap: UniversalConstruction;

  static allocate(capacity: number, processes: number): SharedArena {
    // A merge copies two rightmost paths, of at most log2(n + 1) nodes each.
    const nodesPerUpdate = 2 + 2 * Math.ceil(Math.log2(capacity + 1));
    const spare = processes * capacity;
    return UniversalConstruction.allocate({ fields: 4, nodesPerUpdate, capacity, processes, spare, snapshots: 0 });
  }

  constructor(shared: SharedArena, process: number) {
    this.heap = new UniversalConstruction(shared, process);
  }

  add(value: number): void {
    this.heap.update((root, draft) => {
      const node = draft.create();
      this.heap.words.set([value, NONE, NONE, 1], node);
      return this.merge(draft, root, node);
    });
  }

  poll(): number | null {
    const { words } = this.heap;
    let least: number | null = null;
    this.heap.update((root, draft) => {
      least = root === NONE ? null : words[root + VALUE];
      if (root === NONE) return root;
      draft.retire(root);
      return this.merge(draft, words[root + LEFT], words[root + RIGHT]);
    });
    return least;
  }

  private merge(draft: Draft, a: number, b: number): number {
    if (a === NONE) return b;
    if (b === NONE) return a;
    const { words } = this.heap;
    if (words[b + VALUE] < words[a + VALUE]) return this.merge(draft, b, a);
    const rankOf = (node: number): number => (node === NONE ? 0 : words[node + RANK]);
    const kept = words[a + LEFT];
    const merged = this.merge(draft, words[a + RIGHT], b);
    const [left, right] = rankOf(kept) >= rankOf(merged) ? [kept, merged] : [merged, kept];
    const copy = draft.copy(a);
    words[copy + LEFT] = left;
    words[copy + RIGHT] = right;
    words[copy + RANK] = rankOf(right) + 1;
    return copy;
  }
}

export default defineSubject({
  model: 'priority-queue',
  create: ({ operations, processes }) => SharedHeap.allocate(operations, processes),
  attach(shared, { process }) {
    const heap = new SharedHeap(shared, process);
    return { add: (value: number) => heap.add(value), poll: () => heap.poll() };
  },
});
