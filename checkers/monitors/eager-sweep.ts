import { Heap } from '../tables/heap.js';
import { type Entry, FOUND_EMPTY, NONE } from './pairing.js';
import { Sweep } from './sweep.js';

/**
 * Lets every take take effect at the first moment at which no item blocks it. In a queue or a priority queue, an item
 * that has left constrains no other, so haste never hurts.
 *
 * Why a failure is a true one: in every legal order, each item leaves no sooner than it does here. Take the first to
 * leave sooner there. Its put and its take had been called, so here some item blocked it, whose put had returned and
 * which had not left. That one must leave first in every order, so it too left sooner there, and was earlier: there is no
 * first. The same holds of a take that finds nothing, which any item inside blocks. So a take that is not in the draft
 * at its return is too late in every order. An order needs no argument, since the verifier checks it.
 */
export abstract class EagerSweep extends Sweep {
  /** Each of these three heaps may also hold what is in the draft by now. */
  private readonly inside = new Heap<Entry>((item, other) => this.byObstruction(item, other));
  private readonly wanted = new Heap<Entry>((item, other) => this.byReadiness(item, other));
  /** Takes that must take effect and could, but for what is inside. Kept only if unknown takes may help them. */
  private readonly waiting = new Heap<Entry>((take, other) => this.pairing.end[take] - this.pairing.end[other]);
  private readonly waitingForEmpty: Entry[] = [];
  /** The latest moment at which a take found nothing. */
  protected lastEmpty = 0;

  /** Sorts the items inside. If any of them blocks a wanted item, the first does, and nothing blocks the first. */
  protected abstract byObstruction(item: Entry, other: Entry): number;
  /** Sorts the wanted items. If the first is blocked, all are. */
  protected abstract byReadiness(item: Entry, other: Entry): number;
  /** Whether `inside` must leave before `wanted` can, wherever their puts are placed. */
  protected abstract blocks(inside: Entry, wanted: Entry): boolean;

  protected onWanted(item: Entry): void {
    this.wanted.push(item);
    this.wait(this.pairing.partner[item]);
    this.takeAllThatCan();
  }

  protected onInside(item: Entry): void {
    this.inside.push(item);
  }

  protected onOtherTake(take: Entry): void {
    if (this.pairing.kind[take] === FOUND_EMPTY) {
      this.waitingForEmpty.push(take);
      this.wait(take);
    }
    this.takeAllThatCan();
  }

  protected onOverdue(): boolean {
    this.obstacle = this.firstOf(this.inside);
    return false;
  }

  private wait(take: Entry): void {
    if (this.pairing.hasUnknownTakes && this.pairing.hasReturned(take)) this.waiting.push(take);
  }

  private takeAllThatCan(): void {
    for (;;) {
      const obstacle = this.firstOf(this.inside);
      if (obstacle === NONE) this.findEmpty();
      const item = this.firstOf(this.wanted);
      if (item !== NONE && (obstacle === NONE || !this.blocks(obstacle, item))) {
        this.remove(item, this.pairing.partner[item]);
      } else if (obstacle === NONE || !this.removeByUnknownTake(obstacle)) return;
    }
  }

  private findEmpty(): void {
    for (let take = this.waitingForEmpty.pop(); take !== undefined; take = this.waitingForEmpty.pop()) {
      this.draft.add(take, this.now);
      this.lastEmpty = this.now;
    }
  }

  /** The obstacle blocks every take that waits, so if any does, it has to go. */
  private removeByUnknownTake(obstacle: Entry): boolean {
    const waiting = this.firstOf(this.waiting);
    const take = waiting === NONE ? NONE : this.unknownTakeFor(obstacle, waiting, this.now);
    if (take !== NONE) this.remove(obstacle, take);
    return take !== NONE;
  }

  private remove(item: Entry, take: Entry): void {
    this.placePut(item);
    this.draft.add(take, this.now);
  }

  private firstOf(heap: Heap<Entry>): Entry {
    const { items } = heap;
    while (items.length > 0 && this.draft.has(items[0])) {
      heap.pop();
      this.pairing.source.budget.tick(8);
    }
    return items.length > 0 ? items[0] : NONE;
  }
}
