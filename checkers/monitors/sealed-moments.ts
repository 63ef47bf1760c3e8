import type { Budget } from '../budget.js';
import type { Moment } from './pairing.js';

/** A growing set of moments, with the nearest outside it found by union-find. */
export class SealedMoments {
  /** For a sealed moment, how far one may skip in each direction. 0 for one that is free. */
  private readonly back: Int32Array;
  private readonly forth: Int32Array;

  constructor(
    length: number,
    private readonly budget: Budget,
  ) {
    this.back = budget.ints(length);
    this.forth = budget.ints(length);
  }

  /** There must be a free one at or before `moment`. */
  lastFree(moment: Moment): Moment {
    return skip(this.back, moment);
  }

  /** There must be a free one at or after `moment`. */
  firstFree(moment: Moment): Moment {
    return skip(this.forth, moment);
  }

  /** Both ends stay free. */
  sealBetween(first: Moment, last: Moment): void {
    if (first >= last) return;
    for (let moment = this.firstFree(first + 1); moment < last; moment = this.firstFree(moment + 1)) {
      this.back[moment] = -1;
      this.forth[moment] = 1;
      this.budget.tick();
    }
  }
}

/** Halves the path as it goes. */
function skip(strides: Int32Array, from: Moment): Moment {
  let moment = from;
  while (strides[moment] !== 0) {
    strides[moment] += strides[moment + strides[moment]];
    moment += strides[moment];
  }
  return moment;
}
