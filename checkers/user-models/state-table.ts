import { LargeMap } from '../tables/large-map.js';
import type { Rules } from './rules.js';
import { isObject } from './structure/reflection.js';
import { Shape, ShapeWriter } from './structure/shape.js';

/** A model's `equal` can only be asked pair by pair. To miss a pair costs time, never a verdict. */
const MOST_COMPARISONS = 48;
const BYTES_PER_WORD = 8;

/** Numbers a user's states. Two get one number only after they were compared in full, never by hash alone. */
export class StateTable {
  readonly values: unknown[] = [];
  /** Roughly what the states take. */
  bytes = 0;
  /** How many states differ from an earlier one only in the order of their keys. */
  reorderings = 0;
  ignoresOrder = false;
  /** Is told of a new object that was taken for a known one. */
  onMerge: ((value: unknown, known: unknown) => void) | undefined;
  private readonly hashes: number[] = [];
  /** In these two, a state whose hash is taken goes under the next free integer. */
  private readonly byHash = new LargeMap<number, number>();
  private readonly byContent = new LargeMap<number, number>();
  /** For a model with `equal`: the states with each hash, and those that each operation has led to. */
  private readonly alike = new LargeMap<number, number[]>();
  private readonly madeBy = new LargeMap<number, number[]>();
  private readonly writer: ShapeWriter;
  private readonly shape: Shape;
  private readonly other: Shape;

  constructor(private readonly rules: Rules) {
    this.writer = new ShapeWriter(rules.reflection, rules.budget, rules.copiesStates);
    this.shape = new Shape(rules.budget);
    this.other = new Shape(rules.budget);
  }

  /** `op` is the operation that led to `value`. */
  intern(value: unknown, op = -1): number {
    this.writer.write(value, this.shape);
    const count = this.values.length;
    const id = this.rules.equal ? this.findEqual(value, op) : this.findSame();
    if (id === count) this.add(value);
    else if (!Object.is(value, this.values[id])) this.onMerge?.(value, this.values[id]);
    return id;
  }

  /** Whether the state is still as it was when it got its number. */
  isIntact(id: number): boolean {
    const value = this.values[id];
    return !isObject(value) || this.writer.write(value, this.other).hash === this.hashes[id];
  }

  /** Whether they differ at most in the order of their keys, or are `equal`. */
  areAlike(a: unknown, b: unknown): boolean {
    return (
      this.writer.write(a, this.shape).hasContentOf(this.writer.write(b, this.other)) || !!this.rules.equal?.(a, b)
    );
  }

  areSame(a: unknown, b: unknown): boolean {
    return this.rules.equal?.(a, b) ?? this.writer.write(a, this.shape).equals(this.writer.write(b, this.other));
  }

  private add(value: unknown): void {
    const bytes = BYTES_PER_WORD * (this.shape.content.length + 16);
    this.values.push(value);
    this.hashes.push(this.shape.hash);
    this.bytes += bytes;
    // This state exists already, so the room is for the next one.
    this.rules.budget.reserve(bytes);
  }

  private findSame(): number {
    const { shape, other, writer, values } = this;
    const next = values.length;
    const shapeOf = (id: number): Shape => writer.write(values[id], other);
    const byContent = probe(this.byContent, shape.contentHash, (id) => shape.hasContentOf(shapeOf(id)));
    if (byContent.id === undefined) {
      this.byContent.add(byContent.key, next);
      return next;
    }
    if (this.ignoresOrder || shape.equals(other)) return byContent.id;
    const { id, key } = probe(this.byHash, shape.hash, (id) => shape.equals(shapeOf(id)));
    if (id !== undefined) return id;
    this.byHash.add(key, next);
    this.reorderings++;
    return next;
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

function probe(
  map: LargeMap<number, number>,
  hash: number,
  matches: (id: number) => boolean,
): { id?: number; key: number } {
  for (let key = hash; ; key = (key + 1) | 0) {
    const id = map.get(key);
    if (id === undefined || matches(id)) return { id, key };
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
