import { Arrangement } from './arrangement.js';
import { spentLeniently, spentOnce } from './blind-takes.js';
import type { Discipline } from './discipline.js';
import { type Entry, type Ledger, type Moment, NONE } from './ledger.js';
import { firstMiscount } from './occupancy.js';
import { Repair } from './repair.js';

/** Shows that all of a ledger's events together are not linearizable. A prefix may be, even one with that return. */
export interface Refutation {
  /** The index of the return that could not be explained. */
  stuckAt: number;
  /** The item that was most in the way there, or `NONE`. */
  obstacle: Entry;
  /** If not, it would fail without a capacity too. */
  isMiscount: boolean;
}

/** Dropping the refusals, and both ends of each repeated value, keeps a linearizable history linearizable. */
export function refute(ledger: Ledger, discipline: Discipline): Refutation | undefined {
  const miscount = ledger.source.capacity === Infinity ? NONE : firstMiscount(ledger);
  const sweep = discipline.sweep(ledger, spentLeniently(ledger, discipline.hasFixedOrder));
  if (!sweep.run() && (miscount === NONE || sweep.passed <= miscount)) {
    return { stuckAt: sweep.passed, obstacle: sweep.obstacle, isMiscount: false };
  }
  return miscount === NONE ? undefined : { stuckAt: miscount, obstacle: NONE, isMiscount: true };
}

export interface Attempt {
  /** Of operations. It explains every return in the ledger. */
  order?: Int32Array;
  /** Where the capacity could not be respected, if that is why there is no order. */
  trouble?: Moment;
}

export function prove(ledger: Ledger, discipline: Discipline): Attempt {
  if (ledger.hasRepeats) return {};
  // An item whose own take is still open can be left to that, or given to a blind take. Either may be the way.
  const choices = [(item: Entry) => ledger.partner[item] === NONE, () => true];
  for (const mayTakeBlindly of ledger.hasBlindTakes ? choices : choices.slice(1)) {
    const sweep = discipline.sweep(ledger, spentOnce(mayTakeBlindly));
    if (!sweep.run()) continue;
    if (ledger.source.capacity === Infinity) return { order: ledger.toOps(sweep.order()) };
    const arrangement = new Arrangement(ledger, discipline, sweep.order(), sweep.blindTakeOf);
    const repair = new Repair(arrangement);
    const { order, placeOf, cutoff } = arrangement;
    if (repair.run()) return { order: ledger.toOps(order.subarray(0, placeOf[cutoff])) };
    const mended = order.subarray(0, Math.min(repair.frontier + 1, placeOf[cutoff]));
    return { trouble: mended.reduce((latest, entry) => Math.max(latest, entry), 0) };
  }
  return {};
}
