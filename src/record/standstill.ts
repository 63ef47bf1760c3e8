import { type Log, standingOf } from './logs.js';
import type { Failure } from './protocol.js';
import type { Session } from './session.js';
import { type Doing, doingBetween } from './signs.js';

/** No operation has started or ended for a while. */
export interface Standstill {
  /** Whether the model lets all who are left wait. If so, the run did not wait for its hang timeout. */
  rightly: boolean;
  /** For each process that is inside an operation, if all of them plainly cannot go on by themselves. */
  doing?: Map<number, Doing>;
}

export interface Ending {
  /** The time at which the history ends. */
  ticks: number;
  failure?: Failure;
  standstill?: Standstill;
}

export interface Patience {
  /** Milliseconds in which no operation starts or ends, after which the workers hang. */
  hangTimeout: number;
  /** Whether the model lets the operations that were open at the time `ticks` wait for ever. */
  mayWait: (logs: Log[], ticks: number) => boolean;
}

const FIRST_LOOK_MILLISECONDS = 200;

/** Waits for a run to end. Whenever it stands still, the model is asked whether that is right. */
export async function awaitEnding(session: Session, { hangTimeout, mayWait }: Patience): Promise<Ending> {
  let look = Math.min(FIRST_LOOK_MILLISECONDS, hangTimeout / 2);
  let still: { heartbeat: number; signs: Int32Array; milliseconds: number; asked: boolean } | undefined;
  for (;;) {
    const waited = look;
    const interrupted = await session.finish(waited);
    const { ticks, heartbeat } = session;
    if (!interrupted || 'failure' in interrupted) return { ticks, ...interrupted };
    if (still?.heartbeat !== heartbeat)
      still = { heartbeat, signs: session.control.slice(), milliseconds: 0, asked: false };
    still.milliseconds += waited;
    // An operation may spin at first and then be slow in another way, so only the later signs count.
    if (still.milliseconds <= hangTimeout / 2) still.signs = session.control.slice();

    const standings = session.logs().map(({ times }) => standingOf(times, ticks));
    const inside = standings.flatMap((standing, process) => (standing === 'inside' ? [process] : []));
    const allInside = inside.length > 0 && !standings.includes('between');
    if (allInside && !still.asked) {
      still.asked = true;
      if (mayWait(session.logs(), ticks) && session.ticks === ticks) return { ticks, standstill: { rightly: true } };
      // A check takes time, and the subject may only be slow.
      look = Math.min(2 * look, hangTimeout / 2);
    }
    if (still.milliseconds < hangTimeout || session.heartbeat !== heartbeat) continue;
    const { signs } = still;
    const doing = inside.map((process) => [process, doingBetween(signs, session.control, session.workerOf(process))]);
    const isPlain = allInside && doing.every(([, what]) => what !== undefined);
    return { ticks, standstill: { rightly: false, doing: isPlain ? new Map(doing as [number, Doing][]) : undefined } };
  }
}
