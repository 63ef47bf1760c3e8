import { type Events, isReturn, opOf } from '../history/events.js';
import { TRUE } from '../history/values.js';
import {
  EVERY_KEY,
  ILLEGAL,
  type Machine,
  NO_KEY,
  type Outcome,
  READ,
  type Role,
  type Scopes,
  type State,
  UPDATE,
} from '../search/machine.js';
import {
  ADD,
  CONTAINS,
  isAboutOneKey,
  namesVersion,
  REMOVE,
  readsOldVersion,
  SIZE,
  SNAPSHOT,
} from './set-operations.js';
import { NONE } from './set-versions.js';
import type { WholeSet } from './whole-set.js';

/**
 * A set that cannot be split by key. What is later read from an old version says what the set was when its snapshot
 * took effect, so those reads are a condition on the snapshot, and no old version is part of the state.
 */
export class SetMachine implements Machine {
  readonly initial: State;
  readonly scopes: Scopes = {
    of: (op) => (isAboutOneKey(this.whole.codes[op]) ? this.whole.start[op] : EVERY_KEY),
    obstacle: (set, op) => this.obstacle(set, op),
    isAwaited: (update, rank) =>
      this.whole.isFoundNext(this.whole.start[update], rank) === (this.whole.codes[update] !== REMOVE),
  };
  /** For each snapshot, its reads that return within the events. */
  private readonly conditions = new Map<number, number[]>();
  private readonly horizon: number;

  constructor(
    private readonly whole: WholeSet,
    events: Events,
  ) {
    this.initial = whole.initial;
    this.horizon = events.length === 0 ? 0 : whole.history.rankOf(events[events.length - 1]);
    for (let position = 0; position < events.length; position++) {
      const op = opOf(events[position]);
      if (!isReturn(events[position]) || !readsOldVersion(whole.codes[op])) continue;
      const { snapshot } = whole.versions.of(op);
      const reads = this.conditions.get(snapshot);
      if (reads) reads.push(op);
      else if (snapshot !== NONE) this.conditions.set(snapshot, [op]);
    }
  }

  roleOf(op: number): Role {
    const { history, codes } = this.whole;
    const code = codes[op];
    if (code >= SNAPSHOT) return this.flagOf(op) === NONE ? READ : UPDATE;
    if (code === CONTAINS || !isAboutOneKey(code)) return READ;
    return !this.showsState(op) || history.columns.result[op] === TRUE ? UPDATE : READ;
  }

  step(set: State, op: number): State {
    const { whole } = this;
    if (namesVersion(whole.codes[op])) return this.stepVersion(set, op);
    return this.showsState(op) && !whole.agrees(set, op) ? ILLEGAL : this.after(set, op);
  }

  /** For a read of an old version, `set` is that version. */
  outcomes(set: State, op: number): Outcome[] {
    const { whole } = this;
    if (readsOldVersion(whole.codes[op]) && !this.isHeld(set, op)) return [];
    if (whole.codes[op] >= SNAPSHOT) return [{ result: undefined, next: this.stepVersion(set, op) }];
    return [{ result: whole.codes[op] === ADD ? undefined : whole.resultOf(set, op), next: this.after(set, op) }];
  }

  describe(set: State): unknown {
    return this.whole.sets.list(set);
  }

  stateAfter(order: Int32Array): State {
    return order.reduce((set, op) => (this.roleOf(op) === READ ? set : this.step(set, op)), this.initial);
  }

  affects(update: number, op: number): boolean {
    const { history, codes, start, end, versions } = this.whole;
    if (codes[op] >= SNAPSHOT) return this.conditions.get(op)?.some((read) => this.affects(update, read)) ?? false;
    if (!this.showsState(op)) return false;
    const snapshot = readsOldVersion(codes[op]) ? versions.of(op).snapshot : op;
    if (!isAboutOneKey(codes[update]) || snapshot === NONE) return update === snapshot;
    const key = start[update];
    if (key < start[op] || key >= end[op] || history.call[update] > history.return[snapshot]) return false;
    return !this.whole.showsKeys(op) || this.whole.found(op, key) === (codes[update] !== REMOVE);
  }

  anchorOf(op: number): number {
    const { codes, versions } = this.whole;
    return readsOldVersion(codes[op]) && versions.of(op).snapshot !== NONE ? versions.of(op).snapshot : op;
  }

  lookahead(rank: number): number[] {
    const { history } = this.whole;
    const ranks: number[] = [];
    for (const [snapshot, reads] of this.conditions) {
      if (history.call[snapshot] > rank) continue;
      for (const read of reads) if (history.return[read] > rank) ranks.push(history.return[read]);
    }
    return ranks.sort((a, b) => a - b);
  }

  private obstacle(set: State, op: number): number {
    const { whole } = this;
    if (whole.codes[op] === SIZE) return EVERY_KEY;
    for (const read of namesVersion(whole.codes[op]) ? (this.conditions.get(op) ?? []) : [op]) {
      for (const index of whole.disagreements(set, read)) return index;
    }
    return NO_KEY;
  }

  private showsState(op: number): boolean {
    return this.whole.codes[op] !== ADD && this.whole.history.hasOutcome(op);
  }

  private after(set: State, op: number): State {
    const { codes, sets, start } = this.whole;
    return isAboutOneKey(codes[op]) && codes[op] !== CONTAINS ? sets.with(set, start[op], codes[op] !== REMOVE) : set;
  }

  private flagOf(op: number): number {
    const { versions, sets } = this.whole;
    return versions.flagCount === 0 || versions.of(op).flag === NONE ? NONE : sets.length + versions.of(op).flag;
  }

  private isHeld(set: State, read: number): boolean {
    return this.flagOf(read) === NONE || this.whole.sets.has(set, this.flagOf(read));
  }

  private stepVersion(set: State, op: number): State {
    const { whole } = this;
    if (readsOldVersion(whole.codes[op])) {
      // A read that is still open at the end is no condition, so it waits.
      return whole.history.return[op] <= this.horizon && this.isHeld(set, op) ? set : ILLEGAL;
    }
    if (this.conditions.get(op)?.some((read) => !whole.agrees(set, read))) return ILLEGAL;
    return this.flagOf(op) === NONE ? set : whole.sets.with(set, this.flagOf(op), whole.codes[op] === SNAPSHOT);
  }
}
