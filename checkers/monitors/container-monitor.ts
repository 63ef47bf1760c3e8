import type { Events } from '../history/events.js';
import type { Finding, Monitor } from '../models/model.js';
import type { PlainContainer } from '../referees/containers.js';
import type { Alternatives } from '../verdict.js';
import { alternativeAtEnd } from './alternative.js';
import { spentOnce } from './blind-takes.js';
import { findCounterexample } from './counterexample.js';
import type { Discipline } from './discipline.js';
import { prove, type Refutation, refute } from './evidence.js';
import { Ledger, type Moment, NONE, type Source } from './ledger.js';
import { entriesSince } from './occupancy.js';

/** Each round may find that the prefix before the last suspect fails too. */
const MOST_ROUNDS = 4;
/** Up to this length, the search finds the better counterexample to a capacity. */
const SHORT_HISTORY = 200;

/** Decides a queue, stack or priority queue into which `null` is never put. */
export class ContainerMonitor implements Monitor {
  /** What was found in parts that were left to the search, which asks again on each of their turns. By first event. */
  private readonly unsettled = new Map<number, { length: number; finding: Finding | undefined }>();
  /** For the culprits that the search of a stretch has found. */
  private readonly stretchStartOf = new Map<number, Moment>();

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
    const ledger = new Ledger(this.source, events);
    const from = this.stretchStartOf.get(culprit);
    if (from === undefined) return findCounterexample(ledger, this.discipline);
    return ledger.length > SHORT_HISTORY ? [...ledger.toOps(Int32Array.from(entriesSince(ledger, from)))] : undefined;
  }

  alternatives(events: Events, culprit: number, order: Int32Array): Alternatives | undefined {
    return alternativeAtEnd(this.source, this.plain(), events, culprit, order);
  }

  private decideAnew(events: Events): Finding | undefined {
    const { source, discipline } = this;
    const ledger = new Ledger(source, events);
    if (source.capacity === Infinity && !ledger.hasRepeats && !ledger.hasRivalTakes && !ledger.hasBlindTakes) {
      return this.decideInOnePass(ledger);
    }
    const { history } = source;
    const upTo = (rank: number): Ledger => new Ledger(source, history.prefix(events, rank));
    const opReturning = (index: number): number => ledger.op[ledger.returns[index]];
    const isRefuted = (index: number): boolean => !!refute(upTo(history.return[opReturning(index)]), discipline);
    const refutation = refute(ledger, discipline);
    let culprit = refutation && opReturning(firstRefuted(ledger, refutation, isRefuted));
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = culprit === undefined ? ledger : upTo(history.return[culprit] - 1);
      const { order, stretch } = prove(before, discipline);
      if (order) return { order, culprit };
      if (!stretch) break;
      culprit = stretch.culprit;
      this.stretchStartOf.set(culprit, stretch.from);
    }
    return culprit === undefined ? undefined : { culprit };
  }

  /** Here nothing that the sweep does depends on a later return, so it stops at the very culprit. */
  private decideInOnePass(ledger: Ledger): Finding {
    const sweep = this.discipline.sweep(
      ledger,
      spentOnce(() => false),
    );
    const isLinearizable = sweep.run();
    const order = ledger.toOps(sweep.order());
    return isLinearizable ? { order } : { order, culprit: ledger.op[ledger.returns[sweep.passed]] };
  }
}

/**
 * The index of the return that ends the shortest refuted prefix. It may come after the one at which the sweep was
 * stuck: until a take returns, a blind take or a rival may have had its item.
 */
function firstRefuted(
  ledger: Ledger,
  { stuckAt, obstacle }: Refutation,
  isRefuted: (index: number) => boolean,
): number {
  const { returns, partner } = ledger;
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
