/** Slot 0 holds no node. It ends each bucket's chain, and closes the ring that runs from newest to oldest. */
const NONE = 0;

/** A fully associative cache of node numbers that evicts the least recently used. */
export class LruCache {
  private size = 0;
  private readonly nodes: Int32Array;
  private readonly older: Int32Array;
  private readonly newer: Int32Array;
  private readonly nextInBucket: Int32Array;
  private readonly buckets: Int32Array;
  private readonly bucketShift: number;

  constructor(private readonly capacity: number) {
    this.nodes = new Int32Array(capacity + 1);
    this.older = new Int32Array(capacity + 1);
    this.newer = new Int32Array(capacity + 1);
    this.nextInBucket = new Int32Array(capacity + 1);
    this.bucketShift = Math.clz32(capacity);
    this.buckets = new Int32Array(2 ** (32 - this.bucketShift));
  }

  isFull(): boolean {
    return this.size === this.capacity;
  }

  /** Makes a node the newest, and returns whether it was already cached. */
  touch(node: number): boolean {
    const { nodes, older, newer, nextInBucket, buckets } = this;
    const bucket = this.bucketOf(node);
    let slot = buckets[bucket];
    while (slot !== NONE && nodes[slot] !== node) slot = nextInBucket[slot];
    const isHit = slot !== NONE;
    if (isHit) {
      this.unlink(slot);
    } else {
      slot = this.isFull() ? this.evict() : ++this.size;
      nodes[slot] = node;
      nextInBucket[slot] = buckets[bucket];
      buckets[bucket] = slot;
    }
    const newest = older[NONE];
    older[slot] = newest;
    newer[slot] = NONE;
    newer[newest] = slot;
    older[NONE] = slot;
    return isHit;
  }

  private bucketOf(node: number): number {
    return Math.imul(node, 0x9e3779b1) >>> this.bucketShift;
  }

  private unlink(slot: number): void {
    const { older, newer } = this;
    older[newer[slot]] = older[slot];
    newer[older[slot]] = newer[slot];
  }

  private evict(): number {
    const { nextInBucket, buckets } = this;
    const oldest = this.newer[NONE];
    this.unlink(oldest);
    const bucket = this.bucketOf(this.nodes[oldest]);
    let before = NONE;
    for (let slot = buckets[bucket]; slot !== oldest; slot = nextInBucket[slot]) before = slot;
    if (before === NONE) buckets[bucket] = nextInBucket[oldest];
    else nextInBucket[before] = nextInBucket[oldest];
    return oldest;
  }
}
