import { NEVER } from '../history/events.js';
import { type Entry, type Moment, NONE, type Pairing } from './pairing.js';

/** A set of items, as a tournament tree over their calls, in which the put that returned first wins. */
export class InsideItems {
  /** Node n holds the winner of nodes 2n and 2n + 1, and the leaves are the second half. */
  private readonly winners: Int32Array;
  private readonly end: Int32Array;

  constructor({ length, end, source }: Pairing) {
    this.winners = source.budget.ints(2 * length).fill(NONE);
    this.end = end;
  }

  add(item: Entry): void {
    this.replace(item, item);
  }

  remove(item: Entry): void {
    this.replace(item, NONE);
  }

  /** Of the items whose puts lie wholly between two moments, the one whose put returned first; or `NONE`. */
  firstBetween(after: Moment, before: Moment): Entry {
    const { winners, end } = this;
    let best = NONE;
    for (let low = end.length + after + 1, high = end.length + before; low < high; low >>= 1, high >>= 1) {
      if (low & 1) best = this.winnerOf(best, winners[low++]);
      if (high & 1) best = this.winnerOf(best, winners[--high]);
    }
    return this.endOf(best) < before ? best : NONE;
  }

  private replace(item: Entry, leaf: Entry): void {
    const { winners } = this;
    for (let node = this.end.length + item, winner = leaf; node > 0 && winners[node] !== winner; node >>= 1) {
      winners[node] = winner;
      winner = this.winnerOf(winner, winners[node ^ 1]);
    }
  }

  private winnerOf(item: Entry, other: Entry): Entry {
    return this.endOf(item) <= this.endOf(other) ? item : other;
  }

  private endOf(item: Entry): Moment {
    return item === NONE ? NEVER : this.end[item];
  }
}
