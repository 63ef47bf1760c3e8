import { CandidateOrder } from './candidate-order.js';
import type { Discipline } from './discipline.js';
import { firstMiscount } from './occupancy.js';
import { type Entry, NONE, type Pairing } from './pairing.js';
import { Repair } from './repair.js';
import { type FailingSegment, findFailingSegment } from './segment.js';
import { spentLeniently, spentOnce } from './unknown-takes.js';

const BRIEFLY = { exchanges: 1 << 16, steps: 1 << 12 };
const AT_LENGTH = { exchanges: 1 << 22, steps: 1 << 18 };

/** Shows that all of a pairing's events together are not linearizable. A prefix may be, even one with that return. */
export interface Refutation {
  /** The index of the return that could not be explained. */
  stuckAt: number;
  /** The item that was most in the way there, or `NONE`. */
  obstacle: Entry;
  /** Whether it was found by counting against the capacity. If not, it would fail without a capacity too. */
  isMiscount: boolean;
}

/** Dropping the refusals, and both ends of each repeated value, keeps a linearizable history linearizable. */
export function refute(pairing: Pairing, discipline: Discipline): Refutation | undefined {
  const miscount = pairing.source.capacity === Infinity ? NONE : firstMiscount(pairing);
  const sweep = discipline.sweep(pairing, spentLeniently(pairing, discipline.hasFixedOrder));
  if (!sweep.run() && (miscount === NONE || sweep.passed <= miscount)) {
    return { stuckAt: sweep.passed, obstacle: sweep.obstacle, isMiscount: false };
  }
  return miscount === NONE ? undefined : { stuckAt: miscount, obstacle: NONE, isMiscount: true };
}

export interface Attempt {
  /** An order of operations that explains every return in the pairing. */
  order?: Int32Array;
  /** Why there is none, if that came to light. */
  segment?: FailingSegment;
}

export function prove(pairing: Pairing, discipline: Discipline): Attempt {
  if (pairing.hasRepeats) return {};
  // An item whose own take is still open can be left to that, or given to an unknown take. Either may be the way.
  const choices = [(item: Entry) => pairing.partner[item] === NONE, () => true];
  for (const mayGiveToUnknown of pairing.hasUnknownTakes ? choices : choices.slice(1)) {
    const sweep = discipline.sweep(pairing, spentOnce(mayGiveToUnknown));
    if (!sweep.run()) continue;
    if (pairing.source.capacity === Infinity) return { order: pairing.toOps(sweep.order()) };
    return fitCapacity(new CandidateOrder(pairing, discipline, sweep.order(), sweep.unknownTakeOf), discipline);
  }
  return {};
}

/** A flaw that is hard to mend may be a violation. So mending and refuting take turns, first briefly, then at length. */
function fitCapacity(candidate: CandidateOrder, discipline: Discipline): Attempt {
  const { pairing, order, placeOf, cutoff } = candidate;
  const repair = new Repair(candidate);
  while (!repair.run(BRIEFLY.exchanges)) {
    const trouble = repair.trouble();
    const segment = findFailingSegment(pairing, discipline, trouble, BRIEFLY.steps);
    if (segment) return { segment };
    if (!repair.clearAgenda(AT_LENGTH.exchanges)) {
      return { segment: findFailingSegment(pairing, discipline, trouble, AT_LENGTH.steps) };
    }
  }
  return { order: pairing.toOps(order.subarray(0, placeOf[cutoff])) };
}
