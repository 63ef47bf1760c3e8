import type { Workspace } from './workspace.js';

/** In events. */
const FIRST_REACH = 256;
/** In steps. */
const PATIENCE = 1 << 13;
/** Up to so many more, the ways to spend them are few enough to try them all. */
const FEW = 2;
const GROWTH = 4;

interface Allowance {
  extra: number;
  /** An operation most often takes effect soon after its call, if at all. */
  onlyRecent: boolean;
}

const NOTHING: Allowance = { extra: 0, onlyRecent: false };
/** A round begins with these, and each has one more retry than the last. */
const FIRST_RETRIES: Allowance[] = [
  { extra: 1, onlyRecent: true },
  { extra: GROWTH, onlyRecent: true },
  { extra: 1, onlyRecent: false },
  { extra: FEW, onlyRecent: false },
];

/**
 * Iterative deepening on the updates of unknown outcome. Left alone, a search spends them to mend its own wrong guesses,
 * runs out much later, and then tries every way to have spent them. So it may spend no more than it took to get furthest.
 * If it fails back beyond its reach in that way, or takes too long, it starts again from there with more to spend.
 * Each round of such retries reaches twice as far as the last, and goes on to spend more.
 *
 * Only the order of the search changes: it is exhausted only by a pass from the start in which nothing was held back.
 */
export class SpendingLimit {
  /** The search starts again when it has gone back to before this position. */
  floor = -Infinity;
  /** Since the search last began at the first event. */
  hasHeldBack = false;
  /** Since the last retry. */
  private isHoldingBack = false;
  private furthest = 0;
  private spentAtFurthest = 0;
  private allowance = NOTHING;
  private retries = 0;
  private round = 0;
  private lastStep = Infinity;

  constructor(private readonly workspace: Workspace) {}

  get isOverdue(): boolean {
    return this.isHoldingBack && this.workspace.steps > this.lastStep;
  }

  noteProgress(position: number, spent: number): void {
    [this.furthest, this.spentAtFurthest] = [position, spent];
    this.allowance = NOTHING;
    this.retries = this.round = 0;
    this.floor = position - FIRST_REACH;
    this.lastStep = this.workspace.steps + PATIENCE;
  }

  /** Ask only if there is something to spend. It is recent if one of its kind was called since the floor. */
  allows(spent: number, isRecent: boolean): boolean {
    const { extra, onlyRecent } = this.allowance;
    const isAllowed = spent <= this.spentAtFurthest + extra && (isRecent || !onlyRecent);
    if (!isAllowed) this.hasHeldBack = this.isHoldingBack = true;
    return isAllowed;
  }

  /** The search starts again from `position`. */
  raise(position: number): void {
    // With the first event in reach, a new round would only repeat this one.
    if (this.retries >= FIRST_RETRIES.length + this.round && position > 0)
      [this.retries, this.round] = [0, this.round + 1];
    this.allowance = FIRST_RETRIES[this.retries++] ?? { extra: GROWTH * this.allowance.extra, onlyRecent: false };
    const scale = 2 ** this.round;
    const isNarrow = this.allowance.onlyRecent || this.allowance.extra <= FEW;
    this.floor = Math.min(position, this.furthest - FIRST_REACH * scale);
    this.lastStep = this.workspace.steps + PATIENCE * (isNarrow ? scale : 1);
    this.isHoldingBack = false;
  }
}
