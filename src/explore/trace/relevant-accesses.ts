import { isAtomic, isFutex, isLoopStep, isWrite } from '../access.js';
import { type AccessEvent, type Event, wordOf } from '../execution.js';

/** A trace this short is shown whole. The steps of an event loop each say more, so more of them are. */
const SHORT = 36;
const SHORT_ON_A_LOOP = 150;
const AROUND_A_SWITCH = 2;
const MOST_CONFLICTS = 24;
const MOST_IN_A_ROW = 8;

/** What others did to the words of an operation while it was stopped, and its own nearest accesses to those words. */
function conflictsAround(events: readonly Event[], stop: number): AccessEvent[] {
  const { process } = events[stop];
  const resumes = events.findIndex((event, at) => at > stop && event.process === process && event.kind === 'access');
  const accesses = (from: number, to: number): AccessEvent[] =>
    events.slice(from, to < 0 ? undefined : to).filter((event) => event.kind === 'access');
  const isOwn = (event: AccessEvent): boolean => event.process === process;
  const call = events.findLastIndex((event, at) => at < stop && event.process === process && event.kind === 'call');
  const end = events.findIndex((event, at) => at > stop && event.process === process && event.kind === 'return');
  const before = new Map(
    accesses(Math.max(0, call), stop)
      .filter(isOwn)
      .map((event) => [wordOf(event), event]),
  );
  const after = new Map(
    accesses(stop, end)
      .filter(isOwn)
      .toReversed()
      .map((event) => [wordOf(event), event]),
  );
  const shown = new Set<string>();
  return accesses(stop, resumes).flatMap((other) => {
    const own = [before.get(wordOf(other)), after.get(wordOf(other))].filter((event) => event !== undefined);
    if (other.changed) return own.length === 0 ? [] : [other, ...own];
    const written = own.filter((event) => event.changed);
    if (written.length === 0 || shown.has(wordOf(other))) return [];
    shown.add(wordOf(other));
    return [other, ...written];
  });
}

/** The accesses that explain a failure: those near a switch or the end, and those on which processes conflict. */
export function relevantAccesses(events: readonly Event[], racing: readonly AccessEvent[]): Set<Event> {
  const accesses = events.filter((event) => event.kind === 'access');
  if (accesses.length <= (accesses.every(({ access }) => isLoopStep(access)) ? SHORT_ON_A_LOOP : SHORT))
    return new Set(accesses);
  const waits = accesses.filter(({ access }) => isFutex(access));
  const relevant = new Set<Event>([...racing, ...waits.slice(0, MOST_CONFLICTS)]);
  const markFrom = (start: number, direction: 1 | -1, count: number): void => {
    for (let at = start, left = count; left > 0 && events[at]?.kind === 'access'; at += direction, left--) {
      relevant.add(events[at]);
    }
  };
  const conflicts: AccessEvent[] = [];
  events.forEach((event, at) => {
    if (event.kind === 'throw') markFrom(at - 1, -1, 2 * AROUND_A_SWITCH);
    if (event.kind !== 'switch') return;
    markFrom(at + 1, 1, AROUND_A_SWITCH);
    if (event.step === 0) return;
    markFrom(at - 1, -1, AROUND_A_SWITCH);
    if (conflicts.length < 10 * MOST_CONFLICTS) conflicts.push(...conflictsAround(events, at));
  });
  markFrom(events.length - 1, -1, 2 * AROUND_A_SWITCH);
  const atomicFirst = [...new Set(conflicts)].sort((a, b) => Number(isAtomic(b.access)) - Number(isAtomic(a.access)));
  for (const event of atomicFirst.slice(0, MOST_CONFLICTS)) relevant.add(event);
  if (conflicts.length === 0) for (const event of lastExchanges(accesses)) relevant.add(event);
  return relevant;
}

/** With no switch inside an operation, the cause is in the last reads of what another operation wrote. */
function lastExchanges(accesses: readonly AccessEvent[]): AccessEvent[] {
  const writers = new Map<string, AccessEvent>();
  const exchanges: AccessEvent[][] = [];
  for (const event of accesses) {
    const writer = writers.get(wordOf(event));
    if (writer && (writer.process !== event.process || writer.op !== event.op)) exchanges.push([writer, event]);
    if (isWrite(event.access)) writers.set(wordOf(event), event);
  }
  return exchanges.slice(-MOST_IN_A_ROW / 2).flat();
}
