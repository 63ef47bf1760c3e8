import type { Events } from '../history/events.js';
import type { Finding, Monitor } from '../models/model.js';
import type { PlainContainer } from '../reference-models/containers.js';
import type { Alternatives } from '../verdict.js';
import { alternativeAtEnd } from './alternative.js';
import { findCounterexample } from './counterexample.js';
import type { Discipline } from './discipline.js';
import { prove, type Refutation, refute } from './evidence.js';
import { entriesSince } from './occupancy.js';
import { type Moment, NONE, Pairing, type Source } from './pairing.js';
import { spentOnce } from './unknown-takes.js';

/** Each round may find that the prefix before the last suspect fails too. */
const MOST_ROUNDS = 4;
/** Up to this length, the search finds the better counterexample to a capacity. */
const SHORT_HISTORY = 200;

/** Decides a queue, stack or priority queue into which `null` is never put. */
export class ContainerMonitor implements Monitor {
  /** What was found in parts that were left to the search, which asks again on each of their turns. By first event. */
  private readonly unsettled = new Map<number, { length: number; finding: Finding | undefined }>();
  /** For the culprits that the search of a segment has found. */
  private readonly segmentStartOf = new Map<number, Moment>();

  constructor(
    private readonly source: Source,
    private readonly discipline: Discipline,
    private readonly plain: () => PlainContainer,
  ) {}

  decide(events: Events): Finding | undefined {
    const known = this.unsettled.get(events[0]);
    if (known?.length === events.length) return known.finding;
    const finding = this.decideAnew(events);
    if (!finding?.order) this.unsettled.set(events[0], { length: events.length, finding });
    return finding;
  }

  counterexample(events: Events, culprit: number): number[] | undefined {
    const pairing = new Pairing(this.source, events);
    const from = this.segmentStartOf.get(culprit);
    if (from === undefined) return findCounterexample(pairing, this.discipline);
    if (pairing.length <= SHORT_HISTORY) return undefined;
    return [...pairing.toOps(Int32Array.from(entriesSince(pairing, from)))];
  }

  alternatives(events: Events, culprit: number, order: Int32Array): Alternatives | undefined {
    return alternativeAtEnd(this.source, this.plain(), events, culprit, order);
  }

  private decideAnew(events: Events): Finding | undefined {
    const { source, discipline } = this;
    const pairing = new Pairing(source, events);
    if (source.capacity === Infinity && !pairing.hasRepeats && !pairing.hasDuplicateTakes && !pairing.hasUnknownTakes) {
      return this.decideInOnePass(pairing);
    }
    const { history } = source;
    const upTo = (rank: number): Pairing => new Pairing(source, history.prefix(events, rank));
    const opReturning = (index: number): number => pairing.op[pairing.returns[index]];
    const isRefuted = (index: number): boolean => !!refute(upTo(history.return[opReturning(index)]), discipline);
    const refutation = refute(pairing, discipline);
    let culprit = refutation && opReturning(firstRefuted(pairing, refutation, isRefuted));
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = culprit === undefined ? pairing : upTo(history.return[culprit] - 1);
      const { order, segment } = prove(before, discipline);
      if (order) return { order, culprit };
      if (!segment) break;
      culprit = segment.culprit;
      this.segmentStartOf.set(culprit, segment.from);
    }
    return culprit === undefined ? undefined : { culprit };
  }

  /** Here nothing that the sweep does depends on a later return, so it stops at the very culprit. */
  private decideInOnePass(pairing: Pairing): Finding {
    const sweep = this.discipline.sweep(
      pairing,
      spentOnce(() => false),
    );
    const isLinearizable = sweep.run();
    const order = pairing.toOps(sweep.order());
    return isLinearizable ? { order } : { order, culprit: pairing.op[pairing.returns[sweep.passed]] };
  }
}

/**
 * The index of the return that ends the shortest refuted prefix. It may come after the one at which the sweep was
 * stuck: until a take returns, an unknown take or a duplicate may have had its item.
 */
function firstRefuted(
  pairing: Pairing,
  { stuckAt, obstacle }: Refutation,
  isRefuted: (index: number) => boolean,
): number {
  const { returns, partner } = pairing;
  let [low, high] = [stuckAt, returns.length - 1];
  const probe = (index: number): void => {
    if (index < low || index >= high) return;
    if (isRefuted(index)) high = index;
    else low = index + 1;
  };
  const likely = obstacle === NONE ? NONE : returns.indexOf(partner[obstacle]);
  for (const index of [stuckAt, likely, likely - 1]) probe(index);
  for (let stride = 1; low < high; stride *= 4) probe(Math.min(low + stride, (low + high) >>> 1));
  return high;
}
