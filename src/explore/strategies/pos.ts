import { bit, membersOf, NOBODY } from '../process-set.js';
import { highest, mayStay, type Point } from './policy.js';
import { RandomWalkPolicy } from './random.js';

const PRIORITIES = 2 ** 30;

/**
 * Partial-order sampling (Yuan, Yang and Gu, 2018). Each process's next step has a random priority, and the highest
 * moves. A step that loses keeps its priority, so it may wait for long, until another changes the word that it is about
 * to access. The first row of its state has the priorities, and 0 where one has yet to be drawn.
 */
export class PartialOrderPolicy extends RandomWalkPolicy {
  private readonly priorityOf = (process: number): number => {
    this.state[process] ||= 1 + this.pick(PRIORITIES);
    return this.state[process];
  };

  override choose(point: Point): number {
    const { current, enabled, yields } = point;
    if (mayStay(point) && (enabled === bit(current) || !this.counts(point))) return current;
    if (current !== NOBODY) this.state[current] = 0;
    // A priority may stay low for ever, so one that spins gives way to anybody.
    return yields ? super.choose(point) : highest(enabled, this.priorityOf);
  }

  noteChange(contenders: number): void {
    for (const process of membersOf(contenders)) this.state[process] = 0;
  }
}
