import { DraftOrder } from './draft-order.js';
import type { Entry, Moment, Pairing } from './pairing.js';
import { FOUND_EMPTY, FOUND_FULL, NONE, PUT, TAKE, UNKNOWN_TAKE, UNMATCHED_TAKE } from './pairing.js';
import type { UnknownTakes } from './unknown-takes.js';

/**
 * One pass over a pairing, for a container without a capacity. It stops at the first return that no order explains.
 * A put is given its moment only when its item leaves. Repeated values are passed over, and a refused put is placed at
 * its call.
 */
export abstract class Sweep {
  /** How many of the pairing's returns were explained. */
  passed = 0;
  /** The item in the way of the take at which the run stopped, or `NONE`. */
  obstacle: Entry = NONE;
  /** The unknown take that removed an item. */
  readonly unknownTakeOf = new Map<Entry, Entry>();
  protected now: Moment = 0;
  protected readonly draft: DraftOrder;

  constructor(
    protected readonly pairing: Pairing,
    private readonly unknownTakes: UnknownTakes,
  ) {
    this.draft = new DraftOrder(pairing.length, pairing.source.budget);
  }

  /** Returns whether it explained every return. */
  run(): boolean {
    const { length, returns, end, source } = this.pairing;
    for (; this.now < length; this.now++) {
      this.call(this.now);
      for (; this.passed < returns.length && end[returns[this.passed]] === this.now; this.passed++) {
        if (!this.explains(returns[this.passed])) return false;
      }
      source.budget.tick(8);
    }
    return true;
  }

  /** The entries in an order that explains the returns that were passed. Ask only once. */
  order(): Int32Array {
    const { returns, kind, source } = this.pairing;
    for (let index = 0; index < this.passed; index++) {
      if (kind[returns[index]] === PUT && !this.draft.has(returns[index])) this.placePut(returns[index]);
      source.budget.tick();
    }
    return this.draft.finish();
  }

  /** Both the put and the take of `item` have now been called. */
  protected abstract onWanted(item: Entry): void;
  /** The put of an item that has not left returns. */
  protected abstract onInside(item: Entry): void;
  /** A take that finds nothing, or an unknown one, is called. */
  protected abstract onOtherTake(take: Entry): void;
  /** A take returns that is not in the draft. Returns whether it is by now. */
  protected abstract onOverdue(take: Entry): boolean;
  /** Adds the put of an item as it leaves. Those that never do come last, in order of return. */
  protected abstract placePut(item: Entry): void;

  protected unknownTakeFor(item: Entry, waiting: Entry, latest: Moment): Entry {
    const take = this.pairing.isUntaken(item) ? this.unknownTakes.spendOn(item, waiting, latest) : NONE;
    if (take !== NONE) this.unknownTakeOf.set(item, take);
    return take;
  }

  private call(entry: Entry): void {
    const kind = this.pairing.kind[entry];
    const partner = this.pairing.partner[entry];
    if (kind === PUT || kind === TAKE) {
      if (partner === NONE || partner > entry) return;
      const item = kind === PUT ? entry : partner;
      if (!this.draft.has(item)) this.onWanted(item);
    } else if (kind === FOUND_FULL) this.draft.add(entry, entry);
    else if (kind === UNKNOWN_TAKE || kind === FOUND_EMPTY) {
      if (kind === UNKNOWN_TAKE) this.unknownTakes.onCall(entry);
      this.onOtherTake(entry);
    }
  }

  private explains(entry: Entry): boolean {
    const kind = this.pairing.kind[entry];
    if (kind === TAKE || kind === FOUND_EMPTY) {
      if (!this.draft.has(entry) && !this.onOverdue(entry)) return false;
      return !(this.pairing.hasUnknownTakes && this.unknownTakes.isOverdrawn(entry));
    }
    if (kind === PUT && !this.draft.has(entry)) this.onInside(entry);
    return kind !== UNMATCHED_TAKE;
  }
}
