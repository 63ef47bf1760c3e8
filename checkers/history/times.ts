import type { Budget } from '../budget.js';
import { InputError } from '../input-error.js';
import { enlarged } from '../tables/int-list.js';
import { sortByKey } from '../tables/sort-by-key.js';
import { jsonText } from './json-text.js';
import type { Time } from './operation.js';

const ERA = 1e15;
const LIMB_DIGITS = 15;
const BIG_ERA = BigInt(ERA);
const MAX_WHOLE_DIGITS = 30;
const MAX_LENGTH = 1000;
const FRACTION_DIGITS = 30;
const ZERO = '0'.charCodeAt(0);
const PLAIN_DECIMAL = /^\d{1,30}(?:\.\d{0,30})?$/;
const DECIMAL = /^([+-]?)(\d+)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
/** The fraction takes two limbs of 15 digits, and so does the whole part. */
const LIMBS = 4;
const UNITS = 2;

/**
 * Exact times. Rounding two times to one would make operations touch that did not, and hide a violation.
 * A time is four digits in base 10^15, two on each side of the point, least first; only the last may be negative.
 * Most histories need the units alone, so the other columns are made on demand.
 */
export class Times {
  private readonly limbs: (Float64Array | undefined)[];
  private units: Float64Array;
  private hasOnlyUnits = true;

  constructor(
    private readonly budget: Budget,
    capacity = 0,
  ) {
    this.units = new Float64Array(capacity);
    this.limbs = [undefined, undefined, this.units, undefined];
  }

  makeRoom(capacity: number): void {
    if (capacity <= this.units.length) return;
    this.limbs.forEach((limb, index) => {
      this.limbs[index] = limb && enlarged(limb, capacity, this.budget);
    });
    this.units = this.limb(UNITS);
  }

  /** Sets each index at most once. */
  set(index: number, time: Time): void {
    if (index >= this.units.length) this.makeRoom(Math.max(8, 2 * index));
    if (typeof time === 'number' && time >= 0 && time < ERA && Number.isInteger(time)) this.units[index] = time;
    else if (!this.setDigits(index, time)) this.setScaled(index, scaled(time));
  }

  /** A `number` or `bigint` where one holds the time exactly, and otherwise its digits. */
  get(index: number): Time {
    if (this.hasOnlyUnits) return this.units[index] ?? 0;
    const [tiny, small, units, eras] = this.limbs;
    if (!tiny?.[index] && !small?.[index] && !eras?.[index]) return units?.[index] ?? 0;
    const total = this.limbs.reduceRight((sum, limb) => sum * BIG_ERA + BigInt(limb?.[index] ?? 0), 0n);
    const digits = String(total < 0n ? -total : total).padStart(FRACTION_DIGITS + 1, '0');
    const whole = `${total < 0n ? '-' : ''}${digits.slice(0, -FRACTION_DIGITS)}`;
    const fraction = digits.slice(-FRACTION_DIGITS).replace(/0+$/, '');
    if (fraction === '') return Number.isSafeInteger(Number(whole)) ? Number(whole) : BigInt(whole);
    const text = `${whole}.${fraction}`;
    return String(Number(text)) === text ? Number(text) : text;
  }

  /** Whether the time at `index` is before the one that `other` has at `otherIndex`. */
  isBefore(index: number, other: Times, otherIndex: number): boolean {
    if (this.hasOnlyUnits && other.hasOnlyUnits) return this.units[index] < other.units[otherIndex];
    for (let limb = LIMBS - 1; limb >= 0; limb--) {
      const mine = this.limbs[limb];
      const theirs = other.limbs[limb];
      if (mine === undefined && theirs === undefined) continue;
      const difference = (mine === undefined ? 0 : mine[index]) - (theirs === undefined ? 0 : theirs[otherIndex]);
      if (difference !== 0) return difference < 0;
    }
    return false;
  }

  /** Sorts indices by their times, stably. */
  sort(order: Int32Array): void {
    const [tiny, small, units, eras] = this.limbs;
    for (const limb of [units, eras]) if (limb) sortByKey(order, limb, this.budget);
    // Fractions alone are in no order, so sort by them only among equal whole parts.
    if (tiny || small) this.sortTies(order);
  }

  private sortTies(order: Int32Array): void {
    const [tiny, small, units, eras] = this.limbs;
    const tied = (a: number, b: number): boolean => units?.[a] === units?.[b] && eras?.[a] === eras?.[b];
    for (let start = 0, end = 0; start < order.length; start = end) {
      while (end < order.length && tied(order[start], order[end])) end++;
      if (end - start === 1) continue;
      for (const limb of [tiny, small]) if (limb) sortByKey(order.subarray(start, end), limb, this.budget);
    }
  }

  /** The short cut for a time without a sign or exponent, as clocks give them. Says whether it was one. */
  private setDigits(index: number, time: Time): boolean {
    const text = typeof time === 'number' || typeof time === 'bigint' ? String(time) : time;
    if (typeof text !== 'string' || !PLAIN_DECIMAL.test(text)) return false;
    const point = text.includes('.') ? text.indexOf('.') : text.length;
    for (let limb = 0; limb < LIMBS; limb++) {
      const start =
        limb < UNITS ? point + 1 + LIMB_DIGITS * (UNITS - 1 - limb) : point - LIMB_DIGITS * (limb - UNITS + 1);
      if (start >= text.length) continue;
      let digit = 0;
      for (let at = Math.max(0, start); at < start + LIMB_DIGITS; at++) {
        digit = 10 * digit + (at < text.length ? text.charCodeAt(at) - ZERO : 0);
      }
      if (digit !== 0) this.limb(limb)[index] = digit;
    }
    return true;
  }

  private setScaled(index: number, time: bigint): void {
    let rest = time;
    for (let limb = 0; limb < LIMBS; limb++) {
      const digit = limb === LIMBS - 1 ? rest : ((rest % BIG_ERA) + BIG_ERA) % BIG_ERA;
      if (digit !== 0n) this.limb(limb)[index] = Number(digit);
      rest = (rest - digit) / BIG_ERA;
    }
  }

  private limb(limb: number): Float64Array {
    if (limb !== UNITS) this.hasOnlyUnits = false;
    this.limbs[limb] ??= new Float64Array(this.units.length);
    return this.limbs[limb];
  }
}

/** The time multiplied by 10^30. */
function scaled(time: Time): bigint {
  const isShort = ['number', 'bigint', 'string'].includes(typeof time) && String(time).length <= MAX_LENGTH;
  const match = isShort ? DECIMAL.exec(String(time).trim()) : null;
  const shown = (): string => (typeof time === 'number' ? String(time) : jsonText(time).slice(0, 80));
  if (!match) throw new InputError(`a time must be a number, not ${shown()}`);
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = `${whole}${fraction}`.replace(/^0+/, '');
  const significant = digits.replace(/0+$/, '');
  if (significant === '') return 0n;
  const shift = FRACTION_DIGITS + Number(exponent) - fraction.length + digits.length - significant.length;
  if (shift < 0 || significant.length + shift > MAX_WHOLE_DIGITS + FRACTION_DIGITS) {
    throw new InputError(`the time ${shown()} has more than ${MAX_WHOLE_DIGITS} digits on one side of the point`);
  }
  return BigInt(`${sign}${significant}${'0'.repeat(shift)}`);
}
