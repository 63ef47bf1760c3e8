/** V8 refuses to put more than 2^24 entries in one Map, and growing a large one stops the world. */
const ENTRIES_PER_MAP = 1 << 21;

/** A Map that only grows, without V8's limit on size. */
export class LargeMap<Key, Item> {
  private readonly maps: Map<Key, Item>[] = [new Map()];

  get(key: Key): Item | undefined {
    for (let index = this.maps.length - 1; index >= 0; index--) {
      const item = this.maps[index].get(key);
      if (item !== undefined) return item;
    }
    return undefined;
  }

  /** Adds a key that is not there yet. */
  add(key: Key, item: Item): void {
    if (this.maps[this.maps.length - 1].size === ENTRIES_PER_MAP) this.maps.push(new Map());
    this.maps[this.maps.length - 1].set(key, item);
  }
}
