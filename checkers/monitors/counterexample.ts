import { minimise } from '../explain/reduce.js';
import type { Discipline } from './discipline.js';
import { prove, refute } from './evidence.js';
import { miscountedEntries } from './occupancy.js';
import type { Entry } from './pairing.js';
import { FOUND_EMPTY, NONE, Pairing, PUT, REPEATED_PUT, TAKE, UNKNOWN_TAKE, UNMATCHED_TAKE } from './pairing.js';

const FIRST_WINDOW = 16;
const WINDOW_GROWTH = 4;
/** Reducing stops when its trials have covered this many entries. */
const MOST_EFFORT = 1 << 22;
const MOST_SPARE_UNKNOWN_TAKES = 8;

/**
 * A few operations that fail by themselves, from a pairing that ends with the culprit's return. They are kept or
 * dropped by units: an item with all of its takes, or any other take alone. Without refusals, dropping a unit keeps a
 * linearizable history linearizable.
 */
export function findCounterexample(pairing: Pairing, discipline: Discipline): number[] | undefined {
  const refutation = refute(pairing, discipline);
  if (!refutation) return undefined;
  const culprit = pairing.returns[pairing.returns.length - 1];
  const opsOf = (entries: Entry[]): number[] => [...pairing.toOps(Int32Array.from(entries))];
  if (refutation.isMiscount) {
    return refutation.stuckAt === pairing.returns.length - 1 ? opsOf(miscountedEntries(pairing)) : undefined;
  }

  const { source } = pairing;
  // Dropping a repeated value would leave a first item behind, with its take gone.
  if (pairing.kind.subarray(0, source.init.length).includes(REPEATED_PUT)) return undefined;
  const units = new Units(pairing);
  const horizon = source.history.return[pairing.op[culprit]];
  let effort = 0;
  const opsWith = (kept: Entry[], spareUnknownTakes = 0): number[] =>
    opsOf(units.entriesOf(new Set([units.of(culprit), ...kept]), spareUnknownTakes));
  const fails = (kept: Entry[]): boolean => {
    const trial = new Pairing(source, source.history.eventsOf(opsWith(kept), horizon));
    effort += trial.length;
    return refute(trial, discipline)?.isMiscount === false;
  };

  // What the culprit is up against was active lately, but for the item in its way, which may have lain there for long.
  let suspects = units.lately(0, refutation.obstacle);
  for (let window = 0; !fails(suspects); suspects = units.lately(window, refutation.obstacle)) {
    if (window >= pairing.length) return undefined;
    window = Math.max(FIRST_WINDOW, window * WINDOW_GROWTH);
  }
  effort = 0;
  const kept = minimise(suspects, fails, () => effort < MOST_EFFORT);

  // A reader should not see it fail before the culprit, just for want of an unknown take that the history has.
  for (let spare = 0; pairing.hasUnknownTakes && spare <= MOST_SPARE_UNKNOWN_TAKES; spare++) {
    const ops = opsWith(kept, spare);
    if (prove(new Pairing(source, source.history.eventsOf(ops, horizon - 1)), discipline).order) return ops;
  }
  return opsWith(kept);
}

/** A unit goes by one of its entries: the put, if it has one. */
class Units {
  private readonly unknownTakes: Entry[] = [];
  private readonly unmatchedTakesOf = new Map<Entry, Entry[]>();

  constructor(private readonly pairing: Pairing) {
    const { kind, partner, source } = pairing;
    for (let entry = 0; entry < pairing.length; entry++) {
      if (kind[entry] === UNKNOWN_TAKE) this.unknownTakes.push(entry);
      if (kind[entry] === UNMATCHED_TAKE && partner[entry] !== NONE) {
        const duplicates = this.unmatchedTakesOf.get(partner[entry]) ?? [];
        this.unmatchedTakesOf.set(partner[entry], duplicates);
        duplicates.push(entry);
      }
      source.budget.tick();
    }
  }

  of(entry: Entry): Entry {
    const { kind, partner } = this.pairing;
    return kind[entry] === PUT || partner[entry] === NONE ? entry : partner[entry];
  }

  /** The units of `obstacle` and of the last `count` calls and returns. */
  lately(count: number, obstacle: Entry): Entry[] {
    const { kind, returns, length, source } = this.pairing;
    const found = new Set(obstacle === NONE ? [] : [obstacle]);
    const add = (entry: Entry): void => {
      if (kind[entry] === PUT || kind[entry] === TAKE || kind[entry] === FOUND_EMPTY) found.add(this.of(entry));
      source.budget.tick(8);
    };
    for (let back = 1; back <= Math.min(count, length); back++) {
      add(length - back);
      if (back <= returns.length) add(returns[returns.length - back]);
    }
    return [...found].sort((a, b) => a - b);
  }

  /** The first items cannot be dropped. Each untaken item may need an unknown take; the earliest can do the most. */
  entriesOf(units: Set<Entry>, spareUnknownTakes: number): Entry[] {
    const { pairing } = this;
    const { kind, partner, source } = pairing;
    for (let item = 0; item < source.init.length; item++) units.add(item);
    const entries: Entry[] = [];
    let untaken = 0;
    for (const unit of units) {
      entries.push(unit, ...(this.unmatchedTakesOf.get(unit) ?? []));
      source.budget.tick(32);
      if (kind[unit] !== PUT) continue;
      if (partner[unit] !== NONE) entries.push(partner[unit]);
      if (pairing.isUntaken(unit)) untaken++;
    }
    return entries.concat(this.unknownTakes.slice(0, untaken + spareUnknownTakes));
  }
}
