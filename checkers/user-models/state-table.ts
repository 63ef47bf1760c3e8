import { LargeMap } from '../tables/large-map.js';
import type { Rules } from './rules.js';
import { isObject } from './structure/reflection.js';
import { Shape, ShapeWriter } from './structure/shape.js';

/** A model's `equal` can only be asked pair by pair. To miss a pair costs time, never a verdict. */
const MOST_COMPARISONS = 48;
const BYTES_PER_WORD = 8;

/** To a set, the order of its keys is noise that multiplies its states. To an LRU cache it is the state. */
export interface KeyOrder {
  isKept: boolean;
  /** Whether two states have been taken for one though their orders differ. */
  wasLost: boolean;
}

/** Numbers a user's states. Two get one number only after they were compared in full, never by hash alone. */
export class StateTable {
  readonly values: unknown[] = [];
  /** Roughly what the states take. */
  bytes = 0;
  /** The objects that count by identity. */
  readonly identities = new WeakSet<object>();
  private readonly hashes: number[] = [];
  /** A state whose hash is taken goes under the next free integer. */
  private readonly byHash = new LargeMap<number, number>();
  /** For a model with `equal`: the states with each hash, and those that each operation has led to. */
  private readonly alike = new LargeMap<number, number[]>();
  private readonly madeBy = new LargeMap<number, number[]>();
  private readonly writer: ShapeWriter;
  private readonly shape: Shape;
  private readonly other: Shape;

  constructor(
    private readonly rules: Rules,
    private readonly order: KeyOrder,
  ) {
    this.writer = new ShapeWriter(rules.reflection, rules.budget, !!rules.copies, this.identities);
    this.shape = new Shape(rules.budget);
    this.other = new Shape(rules.budget);
  }

  /** `op` is the operation that led to `value`. */
  intern(value: unknown, op = -1): number {
    const { shape, values } = this;
    this.writer.write(value, shape);
    const id = this.rules.equal ? this.findEqual(value, op) : this.findSame();
    if (id < values.length) return id;
    const bytes = BYTES_PER_WORD * (shape.content.length + 16);
    values.push(value);
    this.hashes.push(shape.hash);
    this.bytes += bytes;
    // This state exists already, so the room is for the next one.
    this.rules.budget.reserve(bytes);
    return id;
  }

  /** Whether the state is still as it was when it got its number. */
  isIntact(id: number): boolean {
    const value = this.values[id];
    return !isObject(value) || this.writer.write(value, this.other).hash === this.hashes[id];
  }

  /** The first state of each content goes under the hash of that, and its other orders under their own. */
  private findSame(): number {
    const { shape, other, order } = this;
    const id = this.probe(shape.contentHash, () => shape.hasContentOf(other));
    if (id === this.values.length || shape.equals(other)) return id;
    if (order.isKept) return this.probe(shape.hash, () => shape.equals(other));
    order.wasLost = true;
    return id;
  }

  private probe(hash: number, matches: () => boolean): number {
    const { values, byHash } = this;
    for (let key = hash; ; key = (key + 1) | 0) {
      const id = byHash.get(key);
      if (id === undefined) byHash.add(key, values.length);
      else this.writer.write(values[id], this.other);
      if (id === undefined || matches()) return id ?? values.length;
    }
  }

  /**
   * Without a `hash`, the likely matches are states of the same content, states that the same operation has led to
   * (orders that meet again do so at their next operation), and the first few, which in a small model are all.
   */
  private findEqual(value: unknown, op: number): number {
    const { rules, values } = this;
    const isEqual = (id: number): boolean => !!rules.equal?.(values[id], value);
    const alike = listIn(this.alike, rules.hash?.(value) ?? this.shape.contentHash);
    let id = (rules.hash ? alike : alike.slice(-MOST_COMPARISONS)).findLast(isEqual);
    if (!rules.hash) {
      const siblings = listIn(this.madeBy, op);
      id ??= siblings.slice(-MOST_COMPARISONS).findLast(isEqual);
      for (let early = 0; id === undefined && early < values.length && values.length <= MOST_COMPARISONS; early++) {
        if (isEqual(early)) id = early;
      }
      if (id === undefined || !siblings.includes(id, -MOST_COMPARISONS)) siblings.push(id ?? values.length);
    }
    if (id === undefined) alike.push(values.length);
    return id ?? values.length;
  }
}

function listIn(map: LargeMap<number, number[]>, key: number): number[] {
  let list = map.get(key);
  if (!list) {
    list = [];
    map.add(key, list);
  }
  return list;
}
