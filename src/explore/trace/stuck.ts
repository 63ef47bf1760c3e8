import type { Operation } from '../../../checkers/history/operation.js';
import { NOTIFY, WAIT } from '../access.js';
import type { AccessEvent, Execution } from '../execution.js';
import { type SourceSite, sitesOf } from './source-site.js';
import { type TracedAccess, traced } from './trace.js';

/** The step that should have woken a waiting worker, or come before its wait in such a way that it did not sleep. */
export interface MissedWakeup {
  /**
   * - `not-notified`: the step changed the word after the worker slept, and no `notify` followed in its operation.
   * - `notified-others`: the step is the `notify` that followed, but it woke only others.
   * - `notified-early`: the step is a `notify` that came before the worker last went to sleep.
   */
  kind: 'not-notified' | 'notified-others' | 'notified-early';
  step: TracedAccess;
}

/** A worker that could not finish its operation. */
export interface StuckWorker {
  process: number;
  f: string;
  args: readonly unknown[];
  state: 'waiting' | 'spinning' | 'paused';
  /** Its last access: what it waits or spins on. */
  last?: TracedAccess;
  /** The other process that last changed that word, if any did. */
  changedBy?: number;
  missed?: MissedWakeup;
  stack: SourceSite[];
}

const isSameOperation = (a: AccessEvent, b: AccessEvent): boolean => a.process === b.process && a.op === b.op;

/** `onWord` has all accesses to the word, and `wait` is the worker's last. */
function missedWakeup(
  execution: Execution,
  onWord: readonly AccessEvent[],
  wait: AccessEvent,
): MissedWakeup | undefined {
  const missed = (kind: MissedWakeup['kind'], event: AccessEvent) => ({ kind, step: traced(execution, event) });
  const nameOf = ({ process, op }: AccessEvent): string => execution.nameOf(process, op);
  const slept = onWord.indexOf(wait);
  const notifyAfter = (change: AccessEvent): AccessEvent | undefined =>
    onWord.slice(onWord.indexOf(change)).find((event) => event.access === NOTIFY && isSameOperation(event, change));
  const changes = onWord.slice(slept).filter(({ changed }) => changed);
  // A rival for the same lock or item changes the word too, but it is not the one to wake anybody.
  const byOthers = changes.filter((change) => nameOf(change) !== nameOf(wait));
  const candidates = byOthers.length > 0 ? byOthers : changes;
  const silent = candidates.findLast((change) => !notifyAfter(change));
  if (silent) return missed('not-notified', silent);
  const notify = onWord.findLast((event) => event.access === NOTIFY && event.process !== wait.process);
  return notify && missed(onWord.indexOf(notify) > slept ? 'notified-others' : 'notified-early', notify);
}

/** Who was inside an operation when a traced execution got stuck, and on what. */
export function stuckWorkersOf(execution: Execution): StuckWorker[] {
  const accesses = execution.events.filter((event) => event.kind === 'access');
  const switches = execution.events.filter((event) => event.kind === 'switch');
  const attaching = (): Operation[] =>
    execution.schedule.scenario.flatMap((_, process) =>
      switches.findLast((event) => event.process === process)?.reason === 'finished' ? [] : { process, f: 'attach' },
    ) as Operation[];
  const stuck = execution.operations.length === 0 ? attaching() : execution.waiting();
  return stuck.map(({ process: label, f, args = [] }): StuckWorker => {
    const process = label as number;
    const stop = switches.findLast((other) => other.process === process);
    if (stop?.reason === 'paused' && execution.ending === 'blocking') {
      return { process, f, args, state: 'paused', stack: sitesOf(stop.stack) };
    }
    const place = execution.waitsAt[process];
    if (place) {
      return {
        process,
        f,
        args,
        state: execution.ending === 'deadlock' ? 'waiting' : 'spinning',
        stack: sitesOf(place),
      };
    }
    const own = accesses.filter((event) => event.process === process);
    const onMemory = own.filter(({ region }) => region >= 0);
    // After `waitAsync`, it may have done more before it came to await.
    const wait =
      execution.ending === 'deadlock' ? onMemory.findLast((access) => access.traced?.result === 'sleeps') : undefined;
    const event = wait ?? onMemory.findLast((access) => access.traced) ?? own.at(-1);
    const last = event && traced(execution, event);
    const onWord = accesses.filter(({ region, offset }) => region === event?.region && offset === event.offset);
    const sleeps = execution.ending === 'deadlock' || (last?.value === 'sleeps' && event === own.at(-1));
    const writer = onWord.findLast(({ changed }) => changed);
    const changedBy = writer && writer.process !== process ? { changedBy: writer.process } : {};
    const missed = sleeps && event?.access === WAIT ? missedWakeup(execution, onWord, event) : undefined;
    const state = sleeps ? 'waiting' : 'spinning';
    return { process, f, args, state, last, ...changedBy, ...(missed && { missed }), stack: last?.stack ?? [] };
  });
}
