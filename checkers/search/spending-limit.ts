import type { Workspace } from './workspace.js';

/** In events. */
const FIRST_REACH = 128;
/** In steps. Each retry gets this many more. */
const PATIENCE = 1 << 12;

/**
 * Iterative deepening on the updates of unknown outcome. Left alone, a search spends them to mend its own wrong guesses,
 * runs out much later, and then tries every way to have spent them. So it may spend no more than it took to get furthest.
 * If it fails back beyond its reach in that way, or takes too long, it starts again from there, with more to spend and
 * a longer reach.
 * Only the order of the search changes: it is exhausted only by a pass from the start in which nothing was held back.
 */
export class SpendingLimit {
  /** The search starts again when it has gone back to before this position. */
  floor = -Infinity;
  /** Since the search last began at the first event. */
  hasHeldBack = false;
  private most = 0;
  private furthest = 0;
  private spentAtFurthest = 0;
  private retries = 0;
  private isHoldingBack = false;
  private stepsAtRetry = 0;

  constructor(private readonly workspace: Workspace) {}

  get isOverdue(): boolean {
    return this.isHoldingBack && this.workspace.steps > this.stepsAtRetry + PATIENCE * (1 + this.retries);
  }

  noteProgress(position: number, spent: number): void {
    this.furthest = position;
    this.most = this.spentAtFurthest = spent;
    this.retries = 0;
    this.stepsAtRetry = this.workspace.steps;
    this.floor = position - FIRST_REACH;
  }

  /** Ask only if there is something to spend. */
  allowsMore(spent: number): boolean {
    if (spent >= this.most) this.hasHeldBack = this.isHoldingBack = true;
    return spent < this.most;
  }

  raise(): void {
    // With many ways to spend a little, it pays to leap.
    const growth = this.isOverdue ? 8 : 2;
    this.most = this.spentAtFurthest + Math.max(1, growth * (this.most - this.spentAtFurthest));
    this.floor = this.furthest - FIRST_REACH * 2 ** this.retries;
    this.retries++;
    this.isHoldingBack = false;
    this.stepsAtRetry = this.workspace.steps;
  }
}
