import type { Entry, Moment, Pairing } from './pairing.js';
import { FOUND_FULL, NONE, PUT, REPEATED_PUT, REPEATED_TAKE, TAKE, UNKNOWN_TAKE } from './pairing.js';

const isPut = (kind: number): boolean => kind === PUT || kind === REPEATED_PUT;
const isTake = (kind: number): boolean => kind === TAKE || kind === REPEATED_TAKE || kind === UNKNOWN_TAKE;

/**
 * The index of the first return that mere counting rules out, or `NONE`: a put that leaves too many items even if every
 * open take is done, or a refusal that finds too few even if every open put is.
 */
export function firstMiscount({ length, kind, end, partner, returns, source }: Pairing): number {
  const { capacity, budget } = source;
  let [fewest, most, lastMaybeFull] = [0, 0, NONE];
  for (let now = 0, passed = 0; now < length; now++) {
    if (isPut(kind[now])) most++;
    if (kind[now] === TAKE ? end[partner[now]] < now : isTake(kind[now])) fewest--;
    if (most >= capacity) lastMaybeFull = now;
    for (; passed < returns.length && end[returns[passed]] === now; passed++) {
      const entry = returns[passed];
      if (isPut(kind[entry]) && (partner[entry] === NONE || partner[entry] > now)) fewest++;
      if (isTake(kind[entry])) most--;
      if (fewest > capacity || (kind[entry] === FOUND_FULL && lastMaybeFull < entry)) return passed;
    }
    budget.tick();
  }
  return NONE;
}

/**
 * What shows the miscount at the pairing's last return. For a refusal, that is every item that may have been inside
 * while it was open; for a put, every item that is left.
 */
export function miscountedEntries(pairing: Pairing): Entry[] {
  const { kind, partner, returns } = pairing;
  const culprit = returns[returns.length - 1];
  const counts =
    kind[culprit] === FOUND_FULL
      ? (item: Entry) => mayBeInsideSince(pairing, item, culprit)
      : (item: Entry) => partner[item] === NONE && pairing.hasReturned(item);
  return entriesWith(pairing, counts, (entry) => entry === culprit || isPut(kind[entry]) || isTake(kind[entry]));
}

/** All that was called from a moment on, and every item that may have been inside since. */
export function entriesSince(pairing: Pairing, from: Moment): Entry[] {
  const counts = (item: Entry): boolean => mayBeInsideSince(pairing, item, from);
  return entriesWith(pairing, counts, (entry) => entry >= from && pairing.hasReturned(entry));
}

function mayBeInsideSince({ partner, end }: Pairing, item: Entry, from: Moment): boolean {
  return partner[item] === NONE || end[partner[item]] >= from;
}

/** Items are kept or dropped with their takes. The first items cannot be dropped. */
function entriesWith(
  pairing: Pairing,
  keepsItem: (item: Entry) => boolean,
  keepsOther: (entry: Entry) => boolean,
): Entry[] {
  const { kind, partner, source } = pairing;
  const entries: Entry[] = [];
  for (let entry = 0; entry < pairing.length; entry++) {
    const item = kind[entry] === PUT || partner[entry] === NONE ? entry : partner[entry];
    if (kind[item] === PUT ? item < source.init.length || keepsItem(item) : keepsOther(entry)) entries.push(entry);
    source.budget.tick();
  }
  return entries;
}
