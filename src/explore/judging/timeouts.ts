import type { Operation } from '../../../checkers/history/operation.js';
import { CLOCK, isFutex, WAIT } from '../access.js';
import { type AccessEvent, type Event, type Execution, LONG_DELAY } from '../execution.js';
import type { Oracle } from './oracle.js';

/** No code gives up by throwing one of these. */
const MISTAKE = /^(Assertion|Type|Reference|Syntax)Error\b/;
const SPEAKS_OF_GIVING_UP =
  /time[- d]*out|time limit|deadline|expired|too long|g[ai]v(e|ing) up|busy|abort|(could not|couldn't|cannot|can't|unable to|failed to) (acquire|get|lock|obtain|take)/i;

const wordOf = ({ region, offset }: AccessEvent): string => `${region} ${offset}`;

const showsTime = (event: Event): boolean =>
  event.kind === 'wake' ? event.timeout !== undefined : event.kind === 'access' && event.access === CLOCK;

/**
 * Whether an operation went on with its work once its time was up. To give up, it only looks again at what it waited
 * for, and undoes what it did. To go on, it changes something new, or reads something new that another has written.
 */
function wentOn(events: readonly Event[], process: number, call: number, timeUp: number): boolean {
  const [touched, changed, changedByOthers] = [new Set<string>(), new Set<string>(), new Set<string>()];
  return events.some((event, at) => {
    if (event.kind !== 'access' || isFutex(event.access)) return false;
    const word = wordOf(event);
    if (event.process !== process) {
      if (event.changed) changedByOthers.add(word);
    } else if (at > timeUp) {
      return event.changed ? !changed.has(word) : !touched.has(word) && changedByOthers.has(word);
    } else if (at > call) {
      touched.add(word);
      if (event.changed) changed.add(word);
    }
    return false;
  });
}

/**
 * Whether an execution ended because an operation gave up waiting, and had a right to: here a second may pass at any
 * moment, so the one that it waited for may have been held back. Or its model says that it had to wait.
 */
export function gaveUpRightly(execution: Execution, oracle: Oracle): boolean {
  const { events, operations, thrown, delay } = execution;
  const operation = operations.findLast(({ process }) => process === thrown?.process);
  if (!thrown || !operation || operation.return !== undefined || MISTAKE.test(thrown.message)) return false;
  const { process } = thrown;
  const call = events.findLastIndex((event) => event.kind === 'call' && event.process === process);
  const timeUp = events.findLastIndex((event) => event.process === process && showsTime(event));
  // A count of timeouts, or the owner's name for the message, looks like going on too.
  if (timeUp < call || (wentOn(events, process, call, timeUp) && !SPEAKS_OF_GIVING_UP.test(thrown.message)))
    return false;
  if (delay.heldBack >= LONG_DELAY) return true;
  const slept = events.slice(call).some((event) => event.kind === 'wake' && event.process === process && event.timeout);
  return (
    (slept || delay.elapsed >= LONG_DELAY) && oracle.ask({ execution, operations, waiting: [operation] }) === 'legal'
  );
}

/** A wait that nothing but its timeout could end, though its operation could have gone on. */
export interface LostWakeup {
  operation: Operation;
  wait: AccessEvent;
  milliseconds: number;
}

/** The operations as they stood at event `end`. */
function operationsAt(events: readonly Event[], end: number): Operation[] {
  const open = new Map<Operation, Operation>();
  for (const event of events.slice(0, end)) {
    if (event.kind === 'return') open.set(event.operation, event.operation);
    if (event.kind === 'call') open.set(event.operation, { ...event.operation, return: undefined, result: undefined });
  }
  return [...open.values()];
}

export function lostWakeupIn(execution: Execution, oracle: Oracle): LostWakeup | undefined {
  const { events } = execution;
  // The processes inside an operation since before the latest return, which has not yet been judged.
  const [inside, overtaken] = [new Set<number>(), new Set<number>()];
  for (let at = 0; at < events.length; at++) {
    const event = events[at];
    const { process } = event;
    if (event.kind === 'call') inside.add(process);
    if (event.kind === 'return' && inside.delete(process)) {
      overtaken.delete(process);
      for (const other of inside) overtaken.add(other);
    }
    if (event.kind !== 'wake' || !event.timeout?.inevitable || !overtaken.delete(process)) continue;
    const before = events.slice(0, at).filter((other) => other.kind === 'access');
    const slept = before.findLastIndex((other) => other.process === process && other.access === WAIT);
    const wait = before[slept];
    const { milliseconds } = event.timeout;
    // A short wait on a word that nobody changes is only a way to sleep.
    const wasChanged = before.slice(slept).some((other) => other.changed && wordOf(other) === wordOf(wait));
    if (!wait || (milliseconds < LONG_DELAY && !wasChanged)) continue;
    const operations = operationsAt(events, at);
    const waiting = operations.filter((other) => other.process === process && other.return === undefined);
    const answer = oracle.ask({ execution, operations, waiting });
    // One that could only have said "nothing" was right to wait for something.
    if (typeof answer !== 'string' && !answer.results.some((result) => result === null || result === false))
      return { operation: answer.operation, wait, milliseconds };
  }
  return undefined;
}
