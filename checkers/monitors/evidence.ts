import { Arrangement } from './arrangement.js';
import { spentLeniently, spentOnce } from './blind-takes.js';
import type { Discipline } from './discipline.js';
import { type Entry, type Ledger, NONE } from './ledger.js';
import { firstMiscount } from './occupancy.js';
import { Repair } from './repair.js';
import { type FailingStretch, findFailingStretch } from './stretch.js';

const BRIEFLY = { exchanges: 1 << 16, steps: 1 << 12 };
const AT_LENGTH = { exchanges: 1 << 22, steps: 1 << 18 };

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
  /** Why there is none, if that came to light. */
  stretch?: FailingStretch;
}

export function prove(ledger: Ledger, discipline: Discipline): Attempt {
  if (ledger.hasRepeats) return {};
  // An item whose own take is still open can be left to that, or given to a blind take. Either may be the way.
  const choices = [(item: Entry) => ledger.partner[item] === NONE, () => true];
  for (const mayTakeBlindly of ledger.hasBlindTakes ? choices : choices.slice(1)) {
    const sweep = discipline.sweep(ledger, spentOnce(mayTakeBlindly));
    if (!sweep.run()) continue;
    if (ledger.source.capacity === Infinity) return { order: ledger.toOps(sweep.order()) };
    return fitCapacity(new Arrangement(ledger, discipline, sweep.order(), sweep.blindTakeOf), discipline);
  }
  return {};
}

/** A flaw that is hard to mend may be a violation. So mending and refuting take turns, first briefly, then at length. */
function fitCapacity(arrangement: Arrangement, discipline: Discipline): Attempt {
  const { ledger, order, placeOf, cutoff } = arrangement;
  const repair = new Repair(arrangement);
  while (!repair.run(BRIEFLY.exchanges)) {
    const trouble = repair.trouble();
    const stretch = findFailingStretch(ledger, discipline, trouble, BRIEFLY.steps);
    if (stretch) return { stretch };
    if (!repair.clearAgenda(AT_LENGTH.exchanges)) {
      return { stretch: findFailingStretch(ledger, discipline, trouble, AT_LENGTH.steps) };
    }
  }
  return { order: ledger.toOps(order.subarray(0, placeOf[cutoff])) };
}
