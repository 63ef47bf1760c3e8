import type { CandidateOrder } from './candidate-order.js';
import { type Entry, NONE } from './pairing.js';

/** Two items that leave in the wrong order; or an entry that finds the wrong number of items, paired with itself. */
export type Flaw = readonly [Entry, Entry];

/** Finds the flaws of a candidate order, and weighs them. */
export class Flaws {
  /** What flaws weigh beyond 1, for having been hard to mend. */
  private readonly extraWeights = new Map<number, number>();

  constructor(private readonly candidate: CandidateOrder) {}

  isPresent([entry, other]: Flaw): boolean {
    return entry === other ? this.candidate.misfit(entry) > 0 : this.candidate.clash(entry, other);
  }

  /** The weight of all that exchanging two neighbours can mend or cause. */
  weightBetween(entry: Entry, other: Entry): number {
    const { candidate } = this;
    const weight = this.weightOfMisfit(entry) + this.weightOfMisfit(other);
    if (entry !== candidate.cutoff && other !== candidate.cutoff) {
      return weight + this.weightOfClash(candidate.itemOf(entry), candidate.itemOf(other));
    }
    const item = this.itemOfTakeAtCutoff(entry, other);
    if (item === NONE) return weight;
    candidate.pairing.source.budget.tick(candidate.untakenItems.length);
    return candidate.untakenItems.reduce((sum, untaken) => sum + this.weightOfClash(item, untaken), weight);
  }

  /** The flaws that `weightBetween` weighs. */
  listBetween(entry: Entry, other: Entry, list: (entry: Entry, other: Entry) => void): void {
    const { candidate } = this;
    if (candidate.misfit(entry) > 0) list(entry, entry);
    if (candidate.misfit(other) > 0) list(other, other);
    const [item, otherItem] = [candidate.itemOf(entry), candidate.itemOf(other)];
    if (this.weightOfClash(item, otherItem) > 0) list(item, otherItem);
    const atCutoff = this.itemOfTakeAtCutoff(entry, other);
    if (atCutoff === NONE) return;
    for (const untaken of candidate.untakenItems)
      if (this.weightOfClash(atCutoff, untaken) > 0) list(atCutoff, untaken);
  }

  makeHeavier([entry, other]: Flaw): void {
    this.extraWeights.set(this.keyOf(entry, other), this.weightOf(entry, other));
  }

  forgetWeights(): void {
    if (this.extraWeights.size > 0) this.extraWeights.clear();
  }

  keyOf(entry: Entry, other: Entry): number {
    return Math.abs(entry - other) * this.candidate.placeOf.length + Math.min(entry, other);
  }

  /** A take that crosses the cutoff passes all the takes that wait, and those that never come. */
  private itemOfTakeAtCutoff(entry: Entry, other: Entry): Entry {
    const { candidate } = this;
    if (entry !== candidate.cutoff && other !== candidate.cutoff) return NONE;
    const crossing = entry === candidate.cutoff ? other : entry;
    const item = candidate.itemOf(crossing);
    return item === crossing ? NONE : item;
  }

  private weightOfMisfit(entry: Entry): number {
    const misfit = this.candidate.misfit(entry);
    return misfit === 0 ? 0 : misfit * this.weightOf(entry, entry);
  }

  private weightOfClash(item: Entry, other: Entry): number {
    return item !== NONE && other !== NONE && this.candidate.clash(item, other) ? this.weightOf(item, other) : 0;
  }

  private weightOf(entry: Entry, other: Entry): number {
    return this.extraWeights.size === 0 ? 1 : 1 + (this.extraWeights.get(this.keyOf(entry, other)) ?? 0);
  }
}
