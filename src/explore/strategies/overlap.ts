import { oneOf } from '../../host/random.js';
import { STORE } from '../access.js';
import { bit, membersOf } from '../process-set.js';
import { highest, SECOND_ROW as LAST_ACCESS, mayStay, type Point } from './policy.js';
import { RandomWalkPolicy } from './random.js';

const LONGEST_HOLD = 3;
/** In the place of a last access: one that read a word and changed it. */
const SWAPPED = -1;

/**
 * Holds every operation a few times, before reads too, each time until a few others have returned. So one operation
 * sees several states, and several are half done at once. The first row of its state has the count of returns at which
 * each process is due to go on, and 0 for one that is not held. The second has each one's last atomic access.
 */
export class OverlapPolicy extends RandomWalkPolicy {
  override choose(point: Point): number {
    const { state: dueAt, progress, plan, pick } = this;
    const { current, enabled } = point;
    // That is how a lock is taken, and to hold a process inside one only makes the others spin.
    const goesOn = (enabled & bit(current)) !== 0;
    const hasSwapped = goesOn && this.state[LAST_ACCESS + current] === SWAPPED;
    if (goesOn && point.atomic) this.state[LAST_ACCESS + current] = point.access ?? 0;
    if (point.yields || enabled === bit(current)) return super.choose(point);
    if (mayStay(point) && progress.step(current) > 0) {
      if (hasSwapped || !this.counts(point) || pick(plan.period) !== 0) return current;
      dueAt[current] = progress.returns() + 1 + pick(LONGEST_HOLD);
    }
    const ready = membersOf(enabled).filter((process) => dueAt[process] <= progress.returns());
    const due = ready.filter((process) => dueAt[process] !== 0);
    const next =
      ready.length === 0 ? highest(enabled, (process) => -dueAt[process]) : oneOf(due.length > 0 ? due : ready, pick);
    dueAt[next] = 0;
    return next;
  }

  noteChange(contenders: number): void {
    const { state } = this;
    for (const process of membersOf(contenders)) {
      if (state[process] === 0 && state[LAST_ACCESS + process] !== STORE) state[LAST_ACCESS + process] = SWAPPED;
    }
  }
}
