import { type Events, isReturn, opOf } from '../../history/events.js';
import { bisect } from '../../tables/bisect.js';
import { type Moment, NONE, type Pairing, PUT } from '../pairing.js';

/** The events without the items, and the other operations, that were over before a moment. */
function eventsSince(pairing: Pairing, from: Moment): Events {
  const { length, kind, partner, end, op, events, source } = pairing;
  const unitOf = (entry: number): number => (kind[entry] === PUT || partner[entry] === NONE ? entry : partner[entry]);
  const isLive = new Uint8Array(length).fill(1, 0, source.init.length);
  for (let entry = 0; entry < length; entry++) {
    if (end[entry] >= from || (kind[entry] === PUT && partner[entry] === NONE)) isLive[unitOf(entry)] = 1;
  }
  const isKept = new Uint8Array(source.history.length);
  for (let entry = source.init.length; entry < length; entry++) isKept[op[entry]] = isLive[unitOf(entry)];
  source.budget.tick(length);
  return events.filter((event) => isKept[opOf(event)]);
}

/**
 * The rank of a return that ends a refuted prefix, near the trouble in a refuted pairing. Each try is a pass, so the past
 * is left out, which keeps a linearizable history linearizable. Gives `undefined` if the rest is then not refuted.
 */
export function refutedNear(
  pairing: Pairing,
  troubleFrom: Moment,
  isRefuted: (events: Events) => boolean,
): number | undefined {
  const { history } = pairing.source;
  // To drop some puts of a repeated value, and not all, is not sound.
  const recent = pairing.hasRepeats ? pairing.events : eventsSince(pairing, troubleFrom);
  const ranks = recent.filter(isReturn).map((event) => history.rankOf(event));
  const passes = (rank: number): boolean => !isRefuted(history.prefix(recent, rank));
  const start = troubleFrom < pairing.source.init.length ? 0 : history.call[pairing.op[troubleFrom]];
  let low = bisect(ranks, (rank) => rank < start);
  for (let stride = 4; low < ranks.length; stride *= 4) {
    const high = Math.min(ranks.length - 1, low + stride);
    if (!passes(ranks[high])) return ranks[bisect(ranks, passes, low, high)];
    low = high + 1;
  }
  return undefined;
}
