import { xorshift } from '../../../checkers/xorshift.js';
import { oneOf, type Picker } from '../../host/random.js';
import { CAS, isWrite } from '../access.js';
import { bit, membersOf } from '../process-set.js';
import type { Plan, PlanOf, Sampled } from '../schedule.js';
import { SECOND_ROW as AWAITED_VALUE, LAST_WORD as GENERATOR, mayStay, type Point, SampledPolicy } from './policy.js';

const SWITCHES = [2, 3, 4, 6, 8, 12, 20];
const WINDOWS = [1, 2, 2, 3];
const LONGEST_WINDOW = 5;
const UNTIL_THE_VALUE_IS_BACK = 2 ** 30;
const CALLS_PER_SWITCH = 5;

/** For a schedule of about so many `points`. */
export function randomPlan(sampled: Sampled, points: number, pick: Picker): Plan {
  const windows = pick(4) > 0;
  // About one point in three is before a write.
  const period = Math.max(2, Math.round(points / (windows ? 3 * oneOf(WINDOWS, pick) : oneOf(SWITCHES, pick))));
  return { kind: 'random', ...sampled, seed: pick(2 ** 31), period, walk: windows ? 'windows' : 'plain' };
}

export class RandomWalkPolicy extends SampledPolicy<PlanOf<'random'>> {
  begin(): void {
    this.state[GENERATOR] = this.plan.seed | 1;
  }

  choose(point: Point): number {
    const others = point.enabled & ~bit(point.current);
    if (others === 0) return point.current;
    if (mayStay(point) && !(this.counts(point) && this.pick(this.plan.period) === 0)) return point.current;
    return oneOf(membersOf(others), this.pick);
  }

  protected readonly pick: Picker = (count) => {
    this.state[GENERATOR] = xorshift(this.state[GENERATOR]);
    return Math.floor(((this.state[GENERATOR] >>> 0) / 2 ** 32) * count);
  };
}

/**
 * Widens race windows: holds a process between its reads and a write, while the others make a few whole operations.
 * Before a compare-and-swap it mostly holds it until the word has changed and changed back, which is what ABA needs.
 * The first row of its state has the count of returns at which each window closes, and 0 outside a window.
 */
export class RaceWindowPolicy extends RandomWalkPolicy {
  override choose(point: Point): number {
    const { state: closesAt, progress } = this;
    const { current, enabled } = point;
    if (point.yields || enabled === bit(current)) return super.choose(point);
    if (mayStay(point) && progress.step(current) > 0 && !this.opensWindow(point)) return current;
    let [free, due] = [0, 0];
    for (const process of membersOf(enabled)) {
      if (closesAt[process] === 0) free |= bit(process);
      else if (closesAt[process] <= progress.returns()) due |= bit(process);
    }
    if (due === 0 && (free & bit(current)) !== 0 && this.pick(CALLS_PER_SWITCH) !== 0) return current;
    const next = oneOf(membersOf(due || free || enabled), this.pick);
    closesAt[next] = 0;
    return next;
  }

  noteChange(contenders: number, before: number, after: number): void {
    const { state } = this;
    for (const process of membersOf(contenders)) {
      if (state[process] < UNTIL_THE_VALUE_IS_BACK) continue;
      if (state[process] === UNTIL_THE_VALUE_IS_BACK) {
        state[process]++;
        state[AWAITED_VALUE + process] = before;
      } else if (state[AWAITED_VALUE + process] === after && this.pick(3) > 0) {
        state[process] = this.progress.returns() + 1;
      }
    }
  }

  private opensWindow(point: Point): boolean {
    const { state: closesAt, progress } = this;
    const { current, access } = point;
    if (access === undefined || !isWrite(access) || !this.counts(point)) return false;
    // With one process held, the others need to be left alone for a while.
    const held = membersOf(point.enabled).filter((process) => closesAt[process] !== 0).length;
    if (this.pick(Math.ceil((this.plan.period * (1 + 3 * held)) / (access === CAS ? 2 : 1))) !== 0) return false;
    const awaitsValue = access === CAS && this.pick(4) > 0;
    closesAt[current] = awaitsValue ? UNTIL_THE_VALUE_IS_BACK : progress.returns() + 1 + this.pick(LONGEST_WINDOW);
    return true;
  }
}
