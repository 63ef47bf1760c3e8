import { NEVER } from '../../history/events.js';
import { IntList } from '../../tables/int-list.js';
import { DraftOrder } from '../draft-order.js';
import {
  type Entry,
  FOUND_EMPTY,
  FOUND_FULL,
  type Moment,
  NONE,
  type Pairing,
  PUT,
  UNMATCHED_TAKE,
} from '../pairing.js';

/** An order of a pairing's entries; or, if there is none, a moment before which nothing seems to be at fault. */
export type Ordered = { order: Int32Array } | { order?: undefined; troubleFrom: Moment };

/**
 * The items of a pairing, each with all its operations, and an order of them in the making. Repeated values and takes
 * of unknown outcome are passed over, and a refused put is placed at its call.
 */
export class Items {
  /** Those of which some operation has returned. The others can wait. */
  readonly list: Int32Array;
  /** The takes and peeks that found nothing. */
  readonly empties: Int32Array;
  /** The first return of an item's operations. In every order it is inside from then until `leavesFrom`. */
  readonly entersBy: Int32Array;
  /** Their last call; or, if it has no take, `afterAll`. */
  readonly leavesFrom: Int32Array;
  /** The first return of its take and its peeks. */
  readonly seenBy: Int32Array;
  readonly afterAll: Moment;
  readonly draft: DraftOrder;
  private troubleFrom: Moment = NEVER;

  constructor(readonly pairing: Pairing) {
    const { length, kind, source } = pairing;
    const { budget } = source;
    const [list, empties] = [new IntList(budget), new IntList(budget)];
    [this.entersBy, this.leavesFrom, this.seenBy] = [budget.ints(length), budget.ints(length), budget.ints(length)];
    this.afterAll = length;
    this.draft = new DraftOrder(length, budget);
    for (let entry = 0; entry < length; entry++) {
      if (kind[entry] === PUT && this.measure(entry)) list.push(entry);
      else if (kind[entry] === FOUND_EMPTY) empties.push(entry);
      else if (kind[entry] === FOUND_FULL) this.draft.add(entry, entry);
      else if (kind[entry] === UNMATCHED_TAKE && pairing.hasReturned(entry)) this.fail(entry);
      budget.tick(4);
    }
    [this.list, this.empties] = [list.view(), empties.view()];
  }

  /** The work may go on without what failed, to find an earlier fault. */
  fail(troubleFrom: Moment): void {
    this.troubleFrom = Math.min(this.troubleFrom, troubleFrom);
  }

  finish(): Ordered {
    return this.troubleFrom === NEVER ? { order: this.draft.finish() } : { troubleFrom: this.troubleFrom };
  }

  /** Returns whether the item is to be listed. */
  private measure(item: Entry): boolean {
    const { end, partner, nextPeek } = this.pairing;
    const take = partner[item];
    const takenBy = take === NONE ? NEVER : end[take];
    let [seenBy, lastCall] = [takenBy, Math.max(item, take)];
    for (let peek = nextPeek[item]; peek !== NONE; peek = nextPeek[peek]) {
      seenBy = Math.min(seenBy, end[peek]);
      lastCall = Math.max(lastCall, peek);
    }
    this.seenBy[item] = seenBy;
    this.entersBy[item] = Math.min(end[item], seenBy);
    this.leavesFrom[item] = take === NONE ? this.afterAll : lastCall;
    if (seenBy < item) this.fail(seenBy);
    else if (takenBy < lastCall) this.fail(lastCall);
    else return this.entersBy[item] !== NEVER;
    return false;
  }
}
