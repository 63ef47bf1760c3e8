import { isAtomic } from '../access.js';
import type { BranchEvent, Execution } from '../execution.js';
import { bit } from '../process-set.js';
import type { LoopAhead } from './loops.js';

/** The scheduling points of an execution of a `prefix` plan, each with the events up to the next. */
export class Points {
  /** Without the last of a truncated log, whose events are not all its own. */
  readonly count: number;
  /** For each point, where its branch is among the events. Then where the events of the last point end. */
  readonly starts: number[] = [];
  private readonly firstCall: number;

  constructor(private readonly execution: Execution) {
    const { events, truncated } = execution;
    for (let index = 0; index < events.length; index++) if (events[index].kind === 'branch') this.starts.push(index);
    if (!truncated) this.starts.push(events.length);
    this.count = this.starts.length - 1;
    const firstCall = events.findIndex(({ kind }) => kind === 'call');
    this.firstCall = firstCall === -1 ? events.length : firstCall;
  }

  /** Whether the processes could have gone on after the last point, so that nothing is known of what comes next. */
  get breakOff(): boolean {
    const { truncated, ending } = this.execution;
    return truncated || ending === 'livelock' || ending === 'hang';
  }

  branchAt(point: number): BranchEvent {
    return this.execution.events[this.starts[point]] as BranchEvent;
  }

  isInAttach(point: number): boolean {
    return this.starts[point + 1] <= this.firstCall;
  }

  /** Whether what follows a point is anything but a plain access. */
  isAtomicAt(point: number): boolean {
    for (let index = this.starts[point]; index < this.starts[point + 1]; index++) {
      const event = this.execution.events[index];
      if (event.kind === 'access') return isAtomic(event.access);
    }
    return true;
  }

  /** For how many points the process that moves at `from` stays in its loop, and whether it is seen to leave. */
  followLoop(from: number, ahead: LoopAhead): { length: number; ends: boolean } {
    const process = this.branchAt(from).chosen;
    for (let point = from; ; point++) {
      const length = point - from;
      if (point >= this.count) return { length, ends: !this.breakOff };
      const { chosen, enabled, step } = this.branchAt(point);
      if (length > 0 && (step === 0 || (enabled & bit(process)) === 0)) return { length, ends: true };
      if (chosen !== process) return { length, ends: false };
      for (let index = this.starts[point]; index < this.starts[point + 1]; index++) {
        const event = this.execution.events[index];
        if (event.kind === 'access' && !ahead.add(event)) return { length, ends: true };
      }
    }
  }
}
