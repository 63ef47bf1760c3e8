import { type Events, isReturn, opOf } from '../../history/events.js';
import { IntList } from '../../tables/int-list.js';
import { END, LinkedLists } from '../../tables/linked-lists.js';
import { AMBIGUOUS, IMPOSSIBLE, NONE, type Sighting, type Version, type Versions } from './versions.js';

/** That an operation must find a version to be the newest of its key. */
export type Need = number;

/**
 * Which operations among some events must take effect, and what they need. Those that return must, and so must the
 * writer of all that one of those saw. No other can help, since no read can have seen it, so they are left out.
 */
export class Needs {
  /** The needs of each operation, and those for each version, the last to return first. */
  readonly ofOp: LinkedLists;
  readonly forVersion: LinkedLists;
  /** Whether an ambiguous read was left out. */
  isLenient = false;
  /** An operation that must take effect, and whose result no writes explain; or `NONE`. */
  unexplained = NONE;
  private readonly ops: IntList;
  private readonly needed: IntList;
  private readonly witnesses: IntList;
  /** Marks that equal `round` are of the current events. */
  private round = 0;
  private readonly isCalled: Int32Array;
  private readonly isRequired: Int32Array;
  private readonly isFollowed: Int32Array;
  private readonly requirers: Int32Array;
  private readonly pending: number[] = [];

  constructor(private readonly versions: Versions) {
    const { budget, history } = versions;
    [this.ofOp, this.forVersion] = [new LinkedLists(budget), new LinkedLists(budget)];
    [this.ops, this.needed, this.witnesses] = [new IntList(budget), new IntList(budget), new IntList(budget)];
    [this.isCalled, this.isRequired] = [budget.ints(history.length), budget.ints(history.length)];
    this.requirers = budget.ints(history.length);
    this.isFollowed = budget.ints(versions.sightingCount);
  }

  /** Stops at the first return that leads to an unexplained result. */
  gather(events: Events): void {
    const { pending } = this;
    const { reads, budget } = this.versions;
    this.round++;
    this.ofOp.clear();
    this.forVersion.clear();
    this.ops.length = this.needed.length = this.witnesses.length = pending.length = 0;
    [this.isLenient, this.unexplained] = [false, NONE];
    for (let at = 0; at < events.length; at++) this.isCalled[opOf(events[at])] = this.round;
    for (let at = 0; at < events.length && this.unexplained === NONE; at++) {
      if (isReturn(events[at])) this.require(opOf(events[at]), NONE);
      for (let op = pending.pop(); op !== undefined; op = pending.pop()) {
        for (let link = reads.first(op); link !== END; link = reads.next(link)) this.follow(op, reads.item(link));
      }
      budget.tick();
    }
  }

  opOf(need: Need): number {
    return this.ops.items[need];
  }

  versionOf(need: Need): Version {
    return this.needed.items[need];
  }

  /** The operation whose result shows the need. For an append, that is a read that saw it. */
  witnessOf(need: Need): number {
    return this.witnesses.items[need];
  }

  /** The reader that made `op` required before its own return did, or `NONE`. */
  requirerOf(op: number): number {
    return this.requirers[op];
  }

  private require(op: number, reader: number): void {
    if (this.isRequired[op] === this.round) return;
    this.isRequired[op] = this.round;
    this.requirers[op] = reader;
    this.pending.push(op);
  }

  private follow(reader: number, seen: Sighting): void {
    const { versions, round } = this;
    if (seen === AMBIGUOUS) this.isLenient = true;
    if (seen === IMPOSSIBLE) this.unexplained = reader;
    for (let op = reader, sighting = seen; sighting >= 0; sighting = versions.appendedTo(sighting)) {
      const version = versions.versionOf(sighting);
      this.ofOp.add(op, this.ops.length);
      this.forVersion.add(version, this.ops.length);
      this.ops.push(op);
      this.needed.push(version);
      this.witnesses.push(reader);
      versions.budget.tick(4);
      op = versions.writerOf(version);
      if (op === NONE || this.isFollowed[sighting] === round) return;
      this.isFollowed[sighting] = round;
      if (this.isCalled[op] === round) this.require(op, reader);
      else this.unexplained = reader;
    }
  }
}
