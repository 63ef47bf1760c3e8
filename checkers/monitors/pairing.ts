import type { Budget } from '../budget.js';
import { type Events, isReturn, NEVER, opOf } from '../history/events.js';
import type { History } from '../history/history.js';
import type { ValueId } from '../history/values.js';
import type { ContainerOperations } from '../models/container-operations.js';

/** An operation's number in a pairing: its place in order of call, after one put for each first item. */
export type Entry = number;
/** Moment n lies between the call of entry n and the next call. Nothing is lost by taking effect only in these. */
export type Moment = number;

export const NONE = -1;

export const PUT = 0;
/** The take that a put is paired with. */
export const TAKE = 1;
export const FOUND_EMPTY = 2;
export const FOUND_FULL = 3;
/** A take of unknown outcome. */
export const UNKNOWN_TAKE = 4;
/** A take or peek of a value that was never put, or a take that a duplicate take has the better claim to. It is never legal. */
export const UNMATCHED_TAKE = 5;
/** Of a value that is put more than once, so that they cannot be paired. */
export const REPEATED_PUT = 6;
export const REPEATED_TAKE = 7;
export const REPEATED_PEEK = 8;
/** A peek that has returned with an item. */
export const PEEK = 9;
/** Changes nothing and has not returned, so it can wait. */
const IDLE = 10;

/** What the pairings of one history share. */
export interface Source {
  readonly history: History;
  readonly operations: ContainerOperations;
  readonly budget: Budget;
  readonly init: readonly ValueId[];
  readonly capacity: number;
  /** Scratch space, with room for every operation of the history. */
  readonly entryOfOp: Int32Array;
}

/** Some of a container's events, with each put paired with the take of its value. No put may be of `null`. */
export class Pairing {
  readonly length: number;
  /** The history's operation, or `NONE` for a first item. */
  readonly op: Int32Array;
  readonly kind: Uint8Array;
  /** What is put or taken. */
  readonly value: Int32Array;
  /** The last moment before the return, or `NEVER` if that is not among the events. */
  readonly end: Int32Array;
  /** A put's take, or `NONE`; a take's or a peek's put, an unmatched take's too if it has any. */
  readonly partner: Int32Array;
  /** Chains a put's peeks, from the put to `NONE`. */
  readonly nextPeek: Int32Array;
  /** The entries that return, in that order. */
  readonly returns: Int32Array;
  hasPeeks = false;
  hasRepeats = false;
  hasDuplicateTakes = false;
  hasUnknownTakes = false;

  constructor(
    readonly source: Source,
    readonly events: Events,
    /** Which put each take or peek of a repeated value is to be paired with. An order is then true, and a failure not. */
    readonly links?: Int32Array,
  ) {
    const { budget, init } = source;
    let returned = 0;
    for (let position = 0; position < events.length; position++) returned += events[position] & 1;
    const length = init.length + events.length - returned;
    this.length = length;
    this.op = budget.ints(length);
    this.kind = new Uint8Array(length);
    this.value = budget.ints(length);
    this.end = budget.ints(length).fill(NEVER);
    this.partner = budget.ints(length).fill(NONE);
    this.nextPeek = budget.ints(length).fill(NONE);
    this.returns = budget.ints(init.length + returned);
    this.enter(events);
    this.pair();
  }

  hasReturned(entry: Entry): boolean {
    return this.end[entry] !== NEVER;
  }

  isPut(entry: Entry): boolean {
    return this.kind[entry] === PUT || this.kind[entry] === REPEATED_PUT;
  }

  isPeek(entry: Entry): boolean {
    return this.kind[entry] === PEEK || this.kind[entry] === REPEATED_PEEK;
  }

  /** Whether it is a take or a peek that gave a value. */
  sawItem(entry: Entry): boolean {
    const kind = this.kind[entry];
    return kind === TAKE || kind === REPEATED_TAKE || kind === UNMATCHED_TAKE || this.isPeek(entry);
  }

  /** Whether no take is known to have removed what `put` put. */
  isUntaken(put: Entry): boolean {
    return this.partner[put] === NONE || !this.hasReturned(this.partner[put]);
  }

  /** The history's operations for `entries`, written over them. */
  toOps(entries: Int32Array): Int32Array {
    let length = 0;
    for (let index = 0; index < entries.length; index++) {
      if (this.op[entries[index]] !== NONE) entries[length++] = this.op[entries[index]];
    }
    return entries.subarray(0, length);
  }

  private enter(events: Events): void {
    const { budget, init, entryOfOp } = this.source;
    let called = 0;
    for (; called < init.length; called++) {
      this.op[called] = NONE;
      this.value[called] = init[called];
      this.end[called] = this.returns[called] = called;
    }
    for (let position = 0, returned = called; position < events.length; position++) {
      const op = opOf(events[position]);
      if (isReturn(events[position])) {
        this.end[entryOfOp[op]] = called - 1;
        this.returns[returned++] = entryOfOp[op];
      } else {
        entryOfOp[op] = called;
        this.op[called++] = op;
      }
      budget.tick();
    }
    for (let entry = init.length; entry < this.length; entry++) this.classify(entry);
  }

  private classify(entry: Entry): void {
    const { history, operations, budget } = this.source;
    const op = this.op[entry];
    const result = history.columns.result[op];
    const isPut = operations.isPut(op);
    this.value[entry] = isPut ? history.arg(op, 0) : result;
    const isPeek = !isPut && !operations.isTake(op);
    if (isPeek && !this.hasReturned(entry)) this.kind[entry] = IDLE;
    else if (!history.hasOutcome(op)) {
      this.kind[entry] = isPut ? PUT : UNKNOWN_TAKE;
      this.hasUnknownTakes ||= !isPut;
    } else if (!operations.wasRefused(op) && !operations.foundEmpty(op)) {
      this.kind[entry] = isPut ? PUT : isPeek ? PEEK : UNMATCHED_TAKE;
    } else if (this.hasReturned(entry)) this.kind[entry] = isPut ? FOUND_FULL : FOUND_EMPTY;
    else this.kind[entry] = IDLE;
    budget.tick();
  }

  private pair(): void {
    const { kind, length } = this;
    const { budget } = this.source;
    const puts = new PutsByValue(this.value, budget);
    for (let entry = 0; entry < length; entry++) {
      const first = kind[entry] === PUT ? puts.add(entry) : entry;
      budget.tick();
      if (first === entry) continue;
      kind[first] = kind[entry] = REPEATED_PUT;
      this.hasRepeats = true;
    }
    for (let entry = 0; entry < length; entry++) {
      budget.tick();
      if (kind[entry] !== UNMATCHED_TAKE && kind[entry] !== PEEK) continue;
      const first = puts.find(this.value[entry]);
      const put = first !== NONE && kind[first] === REPEATED_PUT ? this.links?.[entry] : first;
      if (put === undefined) kind[entry] = kind[entry] === PEEK ? REPEATED_PEEK : REPEATED_TAKE;
      else if (put === NONE) kind[entry] = UNMATCHED_TAKE;
      else if (kind[entry] === PEEK) this.addPeek(put, entry);
      else this.claim(put, entry);
    }
    if (!this.links) return;
    for (let entry = 0; entry < length; entry++) if (kind[entry] === REPEATED_PUT) kind[entry] = PUT;
    this.hasRepeats = false;
  }

  private addPeek(put: Entry, peek: Entry): void {
    this.partner[peek] = put;
    this.nextPeek[peek] = this.nextPeek[put];
    this.nextPeek[put] = peek;
    this.hasPeeks = true;
  }

  /** Of duplicate takes, one that has returned must be it. Until then, the first called can do all that the rest can. */
  private claim(put: Entry, take: Entry): void {
    const duplicate = this.partner[put];
    this.partner[take] = put;
    if (duplicate !== NONE) {
      this.hasDuplicateTakes = true;
      if (this.end[duplicate] <= this.end[take]) return;
      this.kind[duplicate] = UNMATCHED_TAKE;
    }
    this.partner[put] = take;
    this.kind[take] = TAKE;
  }
}

/** A hash table with open addressing. A `Map` of a million values takes several times the time and memory. */
class PutsByValue {
  private readonly buckets: Int32Array;
  private readonly shift: number;

  constructor(
    private readonly values: Int32Array,
    budget: Budget,
  ) {
    this.shift = Math.clz32(values.length + (values.length >> 1) + 1);
    this.buckets = budget.ints(2 ** (32 - this.shift)).fill(NONE);
  }

  /** Returns the first put of the same value. */
  add(put: Entry): Entry {
    const bucket = this.bucketOf(this.values[put]);
    if (this.buckets[bucket] === NONE) this.buckets[bucket] = put;
    return this.buckets[bucket];
  }

  find(value: ValueId): Entry {
    return this.buckets[this.bucketOf(value)];
  }

  private bucketOf(value: ValueId): number {
    const { buckets, values } = this;
    const mixed = Math.imul(value, 0x9e3779b1);
    let bucket = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> this.shift;
    while (buckets[bucket] !== NONE && values[buckets[bucket]] !== value) bucket = (bucket + 1) & (buckets.length - 1);
    return bucket;
  }
}
