import { oneOf } from '../../host/random.js';
import { bit, membersOf } from '../process-set.js';
import { highest, mayStay, type Point } from './policy.js';
import { RandomWalkPolicy } from './random.js';

const LONGEST_HOLD = 3;

/**
 * Holds every operation a few times, before reads too, each time until a few others have returned. So one operation
 * sees several states, and several are half done at once. The first row of its state has the count of returns at which
 * each process is due to go on, and 0 for one that is not held.
 */
export class OverlapPolicy extends RandomWalkPolicy {
  override choose(point: Point): number {
    const { state: dueAt, progress, plan, pick } = this;
    const { current, enabled } = point;
    if (point.yields || enabled === bit(current)) return super.choose(point);
    if (mayStay(point) && progress.step(current) > 0) {
      if (!this.counts(point) || pick(plan.period) !== 0) return current;
      dueAt[current] = progress.returns() + 1 + pick(LONGEST_HOLD);
    }
    const ready = membersOf(enabled).filter((process) => dueAt[process] <= progress.returns());
    const due = ready.filter((process) => dueAt[process] !== 0);
    const next =
      ready.length === 0 ? highest(enabled, (process) => -dueAt[process]) : oneOf(due.length > 0 ? due : ready, pick);
    dueAt[next] = 0;
    return next;
  }
}
