import { type Events, isReturn, opOf } from '../../history/events.js';
import { IntList } from '../../tables/int-list.js';
import { END } from '../../tables/linked-lists.js';
import { indices } from '../../tables/sort-by-key.js';
import { Assumptions, type Conflict, type Precedence, type WriteOrder } from './assumptions.js';
import type { Need, Needs } from './needs.js';
import { NONE, type Version, type Versions } from './versions.js';

/** Past this many conflicts for each event, the history is left to the search. */
const CONFLICTS_PER_EVENT = 16;
const CONFLICTS_IN_ANY_CASE = 1 << 16;

// In place of a position in the order.
const [UNPLACED, WAITING] = [-1, -2];
/** In place of the need that an operation waits for. */
const ASSUMED: Need = -1;

/**
 * Orders operations by their needs. It takes them by return, and places each after all that must come before it:
 * the writers of what it needs, and those that need a version that it would replace. So no version is replaced while
 * something still needs it, and every order that comes of this is legal.
 *
 * It fails on a cycle of such precedences and those of real time. Each of them holds in every legal order, but for one
 * kind: the readers of a version precede a write only if the version does. That order of two writes is a guess, which
 * `Assumptions` reverses. A cycle that rests on no guess refutes the history. Lists need no guess at all, since a read
 * gives the order of every append before it.
 */
export class Ordering {
  /** The furthest position in the events before which all was placed. */
  reached = 0;
  private readonly order: IntList;
  /** For each place in the order, the position of the return that called for it. */
  private readonly calledFor: IntList;
  private readonly placeOf: Int32Array;
  /** For each key. */
  private readonly newest: Int32Array;
  /** For each placed version: the one that it replaced, and the first of the run that no other write can come into. */
  private readonly replaced: Int32Array;
  private readonly baseOf: Int32Array;
  /** Each waits for the next, and `reasons` has the need that says so. */
  private readonly waiting: number[] = [];
  private readonly reasons: Need[] = [];
  private assumptions = new Assumptions();
  private position = 0;

  constructor(
    private readonly versions: Versions,
    private readonly needs: Needs,
  ) {
    const { budget, history, versionCount } = versions;
    [this.order, this.calledFor] = [new IntList(budget), new IntList(budget)];
    this.placeOf = budget.ints(history.length).fill(UNPLACED);
    this.newest = indices(versionCount, budget);
    this.baseOf = indices(versionCount, budget);
    this.replaced = budget.ints(versionCount);
  }

  /** An order for the events that `needs` has gathered, or the conflict that refutes them, or nothing. */
  run(events: Events): { order?: Int32Array; conflict?: Conflict } {
    this.undoFrom(0);
    this.assumptions = new Assumptions();
    this.reached = this.position = 0;
    for (let left = CONFLICTS_IN_ANY_CASE + CONFLICTS_PER_EVENT * events.length; left > 0; left--) {
      const cycle = this.advance(events);
      if (!cycle) return { order: this.order.view().slice() };
      const orders = this.ordersAssumedBy(cycle);
      const conflict = { cycle, causes: orders.flatMap(({ cause }) => cause ?? []) };
      const forced = this.assumptions.reverseLatest(orders, conflict);
      if (!forced) return { conflict };
      this.undoFrom(this.placeOf[forced.after] < 0 ? this.order.length : this.placeOf[forced.after]);
      this.versions.budget.tick(64 * cycle.length);
    }
    return {};
  }

  private advance(events: Events): Precedence[] | undefined {
    for (; this.position < events.length; this.position++) {
      const op = opOf(events[this.position]);
      if (!isReturn(events[this.position]) || this.placeOf[op] >= 0) continue;
      this.reached = Math.max(this.reached, this.position);
      const cycle = this.placeWithAllBefore(op);
      if (cycle) return cycle;
    }
    return undefined;
  }

  /** All that returned before `first` is placed, so real time allows anything that was called before its return. */
  private placeWithAllBefore(first: number): Precedence[] | undefined {
    const { waiting, placeOf } = this;
    const { history, budget } = this.versions;
    waiting.push(first);
    while (waiting.length > 0) {
      const op = waiting[waiting.length - 1];
      placeOf[op] = WAITING;
      const before = this.unplacedBefore(op, waiting.length - 1);
      if (before === NONE) this.place(waiting.pop() as number);
      else if (placeOf[before] === WAITING || history.call[before] > history.return[first]) return this.cycleTo(before);
      else waiting.push(before);
      budget.tick(8);
    }
    return undefined;
  }

  /** An operation that must come before `op` and has not, or `NONE`. Leaves the need that says so in `reasons`. */
  private unplacedBefore(op: number, depth: number): number {
    const { versions, needs, placeOf, reasons } = this;
    const { ofOp, forVersion } = needs;
    for (let link = ofOp.first(op); link !== END; link = ofOp.next(link)) {
      reasons[depth] = ofOp.item(link);
      const writer = versions.writerOf(needs.versionOf(reasons[depth]));
      if (writer !== NONE && placeOf[writer] < 0) return writer;
    }
    reasons[depth] = ASSUMED;
    for (const { before } of this.assumptions.before(op)) if (placeOf[before] < 0) return before;
    for (let write = versions.writes.first(op); write !== END; write = versions.writes.next(write)) {
      const version = this.newest[versions.keyOf(versions.writes.item(write))];
      for (let link = forVersion.first(version); link !== END; link = forVersion.next(link)) {
        reasons[depth] = forVersion.item(link);
        const reader = needs.opOf(reasons[depth]);
        if (reader !== op && placeOf[reader] < 0) return reader;
        versions.budget.tick();
      }
    }
    return NONE;
  }

  private place(op: number): void {
    const { versions, newest, baseOf } = this;
    this.placeOf[op] = this.order.length;
    this.order.push(op);
    this.calledFor.push(this.position);
    for (let link = versions.writes.first(op); link !== END; link = versions.writes.next(link)) {
      const version = versions.writes.item(link);
      const old = newest[versions.keyOf(version)];
      this.replaced[version] = old;
      baseOf[version] = this.needOf(op, old) === NONE ? version : baseOf[old];
      newest[versions.keyOf(version)] = version;
    }
  }

  private undoFrom(place: number): void {
    const { versions, order, placeOf } = this;
    for (const op of this.waiting.splice(0)) placeOf[op] = UNPLACED;
    while (order.length > place) {
      const op = order.pop();
      placeOf[op] = UNPLACED;
      this.position = this.calledFor.pop();
      for (let link = versions.writes.first(op); link !== END; link = versions.writes.next(link)) {
        this.newest[versions.keyOf(versions.writes.item(link))] = this.replaced[versions.writes.item(link)];
      }
    }
  }

  /** Or `NONE`. */
  private needOf(op: number, version: Version): Need {
    const { needs } = this;
    for (let link = needs.forVersion.first(version); link !== END; link = needs.forVersion.next(link)) {
      if (needs.opOf(needs.forVersion.item(link)) === op) return needs.forVersion.item(link);
    }
    return NONE;
  }

  /** The last of the waiting operations waits for `last`, which is waiting too, or was called after one's return. */
  private cycleTo(last: number): Precedence[] {
    const { waiting } = this;
    const { history } = this.versions;
    const start = waiting.findLastIndex((op) => op === last || history.return[op] < history.call[last]);
    const cycle: Precedence[] = [];
    if (waiting[start] !== last) cycle.push({ before: waiting[start], after: last, why: 'real-time' });
    for (let depth = waiting.length - 1; depth >= start; depth--) {
      cycle.push(this.precedence(waiting[depth + 1] ?? last, waiting[depth], this.reasons[depth]));
    }
    return cycle;
  }

  private precedence(before: number, after: number, need: Need): Precedence {
    if (need === ASSUMED) return { before, after, why: 'assumed' };
    const { versions, needs } = this;
    if (needs.opOf(need) === after) return { before, after, why: 'seen', need };
    const { history } = versions;
    const version = needs.versionOf(need);
    const base = versions.writerOf(this.baseOf[version]);
    const step = { before, after, why: 'overwritten', need, base, isAssumed: false } as const;
    if (base === NONE || history.return[base] < history.call[after]) return step;
    const follows = this.needOf(after, version);
    return follows === NONE ? { ...step, isAssumed: true } : { ...step, shownBy: needs.witnessOf(follows) };
  }

  /** The write that was placed last is guessed last, so that reversing it undoes the least. */
  private ordersAssumedBy(cycle: Precedence[]): WriteOrder[] {
    const pairs = cycle.flatMap((step) => {
      if (step.why === 'assumed') return [[step.before, step.after]];
      return step.why === 'overwritten' && step.isAssumed ? [[step.base, step.after]] : [];
    });
    pairs.sort(([a], [b]) => this.placeOf[a] - this.placeOf[b]);
    return pairs.map(([before, after]) => this.assumptions.assume(before, after));
  }
}
