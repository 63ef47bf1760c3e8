import { isReturn, opOf } from '../history/events.js';
import { FALSE, isSmall, smallValue, TRUE } from '../history/values.js';
import type { Quantity } from '../monitors/bounds.js';
import { ADD, CONTAINS, isAboutOneKey, REMOVE, SIZE } from './set-operations.js';
import type { WholeSet } from './whole-set.js';

/** What could have made one key be there, or be missing. */
class Side {
  /** Updates to this side that are open. One of unknown outcome is for ever. */
  open = 0;
  /** The rank of the last return of one. */
  lastReturn = -1;

  constructor(public isPossible: boolean) {}
}

/**
 * The size of a set is at least the number of keys that cannot be missing, and at most that of those that can be there.
 * A key cannot be on one side once an operation has returned that left it on the other, if no update to that side has
 * been open since that operation's call.
 */
export class SetSize implements Quantity {
  least: number;
  most: number;
  /** For each key: missing, and there. */
  private readonly sides = new Map<number, [Side, Side]>();

  constructor(private readonly whole: WholeSet) {
    this.least = this.most = whole.sets.countBelow(whole.initial, whole.sets.length);
  }

  seenBy(op: number): [number, number] | undefined {
    const result = this.whole.history.columns.result[op];
    if (this.whole.codes[op] !== SIZE) return undefined;
    return isSmall(result) ? [smallValue(result), smallValue(result)] : [Infinity, Infinity];
  }

  pass(event: number): void {
    const { history, codes, start } = this.whole;
    const op = opOf(event);
    if (!isAboutOneKey(codes[op])) return;
    const result = history.columns.result[op];
    const isThere = codes[op] === CONTAINS ? result === TRUE : codes[op] !== REMOVE;
    const isUpdate = codes[op] === ADD || (codes[op] !== CONTAINS && result !== FALSE);
    const sides = this.sidesOf(start[op]);
    const [own, other] = [sides[Number(isThere)], sides[Number(!isThere)]];
    if (isUpdate) own.open += isReturn(event) ? -1 : 1;
    if (!isReturn(event)) {
      if (isUpdate) this.setPossible(own, isThere, true);
      return;
    }
    if (isUpdate) own.lastReturn = history.return[op];
    if (other.open === 0 && other.lastReturn < history.call[op]) this.setPossible(other, !isThere, false);
  }

  private setPossible(side: Side, isThere: boolean, isPossible: boolean): void {
    const change = Number(isPossible) - Number(side.isPossible);
    side.isPossible = isPossible;
    if (isThere) this.most += change;
    else this.least -= change;
  }

  private sidesOf(key: number): [Side, Side] {
    let sides = this.sides.get(key);
    if (!sides) {
      const isThere = this.whole.sets.has(this.whole.initial, key);
      sides = [new Side(!isThere), new Side(isThere)];
      this.sides.set(key, sides);
    }
    return sides;
  }
}
