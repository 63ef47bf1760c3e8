import type { Discipline } from './discipline.js';
import { InsideItems } from './inside-items.js';
import { type Entry, FOUND_EMPTY, type Moment, NONE } from './pairing.js';
import { stackFromTheTop } from './peeks/stack-order.js';
import { orderByStays } from './peeks/stays.js';
import { matchStack } from './repeats/stack-matching.js';
import { SealedMoments } from './sealed-moments.js';
import { Sweep } from './sweep.js';

const BEFORE_ALL: Moment = -1;

/**
 * Stays in a stack nest. So when a take returns, its item is given the shortest stay that it can have: from the last
 * free moment of its put to the first of its take, stretched until every item put wholly within it has left too. That
 * stay is then sealed, and later ones must go around it or beside it. A take that finds nothing has a stay that began
 * before all else. Haste would hurt here: an item whose take is still open may have to lie under what is taken next.
 *
 * Why a failure is a true one: at each sealed moment, every legal order has inside one of the items that left in that
 * stay, and all of those have left by the return that sealed it. A take that returns later, of an item put before that
 * stay, gains nothing by happening within it; nor does a put whose item outlasts it. So each stretch is forced: an item
 * whose put lies wholly within the stay is above, and leaves no sooner than the first free moment of its take. If its
 * take has not been called by now, the overdue take has no moment left. An order is checked by the verifier.
 */
class StackSweep extends Sweep {
  private readonly sealed = new SealedMoments(this.pairing.length, this.pairing.source.budget);
  private readonly inside = new InsideItems(this.pairing);
  /** The items that leave in the current stay, from the bottom up, each followed by its take. */
  private readonly leaving: Entry[] = [];

  /** An item whose put and take overlap comes and goes unseen. */
  protected onWanted(item: Entry): void {
    if (this.pairing.end[item] < this.now) return;
    this.draft.add(item, this.now);
    this.draft.add(this.pairing.partner[item], this.now);
  }

  protected onInside(item: Entry): void {
    this.inside.add(item);
  }

  protected onOtherTake(): void {}

  protected onOverdue(take: Entry): boolean {
    const { pairing, sealed, inside, leaving, draft } = this;
    const foundEmpty = pairing.kind[take] === FOUND_EMPTY;
    let from = BEFORE_ALL;
    if (!foundEmpty) {
      const item = pairing.partner[take];
      if (item > this.now) return false;
      from = sealed.lastFree(pairing.end[item]);
      inside.remove(item);
      leaving.push(item, take);
    }
    let until = sealed.firstFree(take);
    for (let above = inside.firstBetween(from, until); above !== NONE; above = inside.firstBetween(from, until)) {
      const itsTake = this.earliestTakeOf(above, take);
      if (itsTake === NONE) {
        this.obstacle = above;
        return false;
      }
      until = Math.max(until, sealed.firstFree(itsTake));
      inside.remove(above);
      leaving.push(above, itsTake);
      pairing.source.budget.tick(8);
    }
    while (leaving.length > 0) {
      draft.add(leaving.pop() as Entry, until);
      this.placePut(leaving.pop() as Entry);
    }
    if (foundEmpty) draft.add(take, until);
    sealed.sealBetween(from, until);
    return true;
  }

  protected placePut(item: Entry): void {
    this.draft.addLast(item, this.sealed.lastFree(this.pairing.end[item]));
  }

  private earliestTakeOf(item: Entry, waiting: Entry): Entry {
    const partner = this.pairing.partner[item];
    const own = partner > this.now ? NONE : partner;
    const unknown = this.unknownTakeFor(item, waiting, own === NONE ? this.now : own);
    return unknown === NONE ? own : unknown;
  }
}

export const LAST_IN_FIRST_OUT: Discipline = {
  hasFixedOrder: false,
  sweep: (pairing, unknownTakes) => new StackSweep(pairing, unknownTakes),
  orderWithPeeks: (items) => orderByStays(items, stackFromTheTop(items), true),
  match: matchStack,
  takesNewest: true,
  leavesFirst: (_pairing, _item, _other, wasPutFirst) => !wasPutFirst,
};
