/** Counts the calls of each operation, and lists them in the order of `names`. */
export class CallCounts {
  private readonly counts: Map<string, number>;

  constructor(names: readonly string[] = []) {
    this.counts = new Map(names.map((f) => [f, 0]));
  }

  add(f: string, count = 1): void {
    this.counts.set(f, (this.counts.get(f) ?? 0) + count);
  }

  addAll(called: Readonly<Record<string, number>> = {}): void {
    for (const [f, count] of Object.entries(called)) this.add(f, count);
  }

  toJSON(): Record<string, number> {
    return Object.fromEntries([...this.counts].filter(([, count]) => count > 0));
  }
}
