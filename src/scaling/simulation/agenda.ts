/** A binary heap that gives its items back in the order of `isBefore`. */
export class Agenda<Item> {
  private readonly items: Item[] = [];

  constructor(private readonly isBefore: (a: Item, b: Item) => boolean) {}

  peek(): Item | undefined {
    return this.items[0];
  }

  add(item: Item): void {
    const { items } = this;
    let index = items.length;
    for (; index > 0 && this.isBefore(item, items[(index - 1) >> 1]); index = (index - 1) >> 1) {
      items[index] = items[(index - 1) >> 1];
    }
    items[index] = item;
  }

  /** Removes the first item. There must be one. */
  take(): Item {
    const { items } = this;
    const first = items[0];
    const last = items.pop() as Item;
    if (items.length === 0) return first;
    let index = 0;
    for (let child = 1; child < items.length; child = 2 * index + 1) {
      if (child + 1 < items.length && this.isBefore(items[child + 1], items[child])) child++;
      if (!this.isBefore(items[child], last)) break;
      items[index] = items[child];
      index = child;
    }
    items[index] = last;
    return first;
  }
}
