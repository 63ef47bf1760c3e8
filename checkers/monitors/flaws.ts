import type { Arrangement } from './arrangement.js';
import { type Entry, NONE } from './ledger.js';

/** Two items that clash, or one entry, twice, that finds the wrong number of items. */
export type Flaw = readonly [Entry, Entry];

/** Finds the flaws of an arrangement, and weighs them. */
export class Flaws {
  /** What flaws weigh beyond 1, for having been hard to mend. */
  private readonly extraWeights = new Map<number, number>();

  constructor(private readonly arrangement: Arrangement) {}

  isPresent([entry, other]: Flaw): boolean {
    return entry === other ? this.arrangement.misfit(entry) > 0 : this.arrangement.clash(entry, other);
  }

  /** The weight of all that exchanging two neighbours can mend or cause. */
  weightBetween(entry: Entry, other: Entry): number {
    const { arrangement } = this;
    const weight = this.weightOfMisfit(entry) + this.weightOfMisfit(other);
    if (entry !== arrangement.cutoff && other !== arrangement.cutoff) {
      return weight + this.weightOfClash(arrangement.itemOf(entry), arrangement.itemOf(other));
    }
    const item = this.itemOfTakeAtCutoff(entry, other);
    if (item === NONE) return weight;
    arrangement.ledger.source.budget.tick(arrangement.looseItems.length);
    return arrangement.looseItems.reduce((sum, loose) => sum + this.weightOfClash(item, loose), weight);
  }

  /** The flaws that `weightBetween` weighs. */
  listBetween(entry: Entry, other: Entry, list: (entry: Entry, other: Entry) => void): void {
    const { arrangement } = this;
    if (arrangement.misfit(entry) > 0) list(entry, entry);
    if (arrangement.misfit(other) > 0) list(other, other);
    const [item, otherItem] = [arrangement.itemOf(entry), arrangement.itemOf(other)];
    if (this.weightOfClash(item, otherItem) > 0) list(item, otherItem);
    const atCutoff = this.itemOfTakeAtCutoff(entry, other);
    if (atCutoff === NONE) return;
    for (const loose of arrangement.looseItems) if (this.weightOfClash(atCutoff, loose) > 0) list(atCutoff, loose);
  }

  makeHeavier([entry, other]: Flaw): void {
    this.extraWeights.set(this.keyOf(entry, other), this.weightOf(entry, other));
  }

  forgetWeights(): void {
    if (this.extraWeights.size > 0) this.extraWeights.clear();
  }

  keyOf(entry: Entry, other: Entry): number {
    return Math.abs(entry - other) * this.arrangement.placeOf.length + Math.min(entry, other);
  }

  /** A take that crosses the cutoff passes all the takes that wait, and those that never come. */
  private itemOfTakeAtCutoff(entry: Entry, other: Entry): Entry {
    const { arrangement } = this;
    if (entry !== arrangement.cutoff && other !== arrangement.cutoff) return NONE;
    const crossing = entry === arrangement.cutoff ? other : entry;
    const item = arrangement.itemOf(crossing);
    return item === crossing ? NONE : item;
  }

  private weightOfMisfit(entry: Entry): number {
    const misfit = this.arrangement.misfit(entry);
    return misfit === 0 ? 0 : misfit * this.weightOf(entry, entry);
  }

  private weightOfClash(item: Entry, other: Entry): number {
    return item !== NONE && other !== NONE && this.arrangement.clash(item, other) ? this.weightOf(item, other) : 0;
  }

  private weightOf(entry: Entry, other: Entry): number {
    return this.extraWeights.size === 0 ? 1 : 1 + (this.extraWeights.get(this.keyOf(entry, other)) ?? 0);
  }
}
