import { bit } from '../process-set.js';
import type { Turn } from '../schedule.js';
import { highest, mayStay, type Point, type Policy, type Progress, LAST_WORD as TURN } from './policy.js';

/** Skips a turn that cannot be taken, so that any list of turns is a schedule, whatever has become of the code. */
export class ReplayPolicy implements Policy {
  constructor(
    private readonly turns: readonly Turn[],
    private readonly state: Int32Array,
    private readonly progress: Progress,
  ) {}

  pauses({ current }: Point): boolean {
    const turn = this.turns[this.state[TURN]];
    return turn?.pause === true && turn.process === current && !this.hasFurtherToGo(turn);
  }

  choose(point: Point): number {
    const { state, turns } = this;
    if (point.yields) state[TURN]++;
    for (; state[TURN] < turns.length; state[TURN]++) {
      const turn = turns[state[TURN]];
      if ((point.enabled & bit(turn.process)) !== 0 && this.hasFurtherToGo(turn)) return turn.process;
    }
    if (mayStay(point)) return point.current;
    // Taking whoever has waited longest is fair, so that a spin lock's holder always gets to release it.
    return highest(point.enabled & ~bit(point.current), (process) => -this.progress.lastMoved(process));
  }

  private hasFurtherToGo({ process, op, step }: Turn): boolean {
    const at = this.progress.op(process);
    return at < op || (at === op && this.progress.step(process) < step);
  }
}
