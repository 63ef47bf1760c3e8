import type { State } from './machine.js';
import { bitOf, wordOf } from './open-operations.js';

export const POSITION = 0;
const [STATE, MASKS] = [1, 2];

/**
 * All that the rest of a search depends on, packed for the memo: the position, the state, and two masks over the open
 * operations. One that is *done* has taken effect. One that is *optional* may still take effect, but need not.
 */
export class Configuration {
  words: Int32Array = new Int32Array(MASKS);

  reset(state: State, maskWords: number): void {
    if (this.words.length === MASKS + 2 * maskWords) this.words.fill(0);
    else this.words = new Int32Array(MASKS + 2 * maskWords);
    this.state = state;
  }

  get position(): number {
    return this.words[POSITION];
  }

  set position(position: number) {
    this.words[POSITION] = position;
  }

  get state(): State {
    return this.words[STATE];
  }

  set state(state: State) {
    this.words[STATE] = state;
  }

  /** Those of `mask`'s operations in this word that are not done. */
  pending(mask: Int32Array, word: number): number {
    return mask[word] & ~this.words[MASKS + 2 * word];
  }

  isDone(slot: number): boolean {
    return (this.words[MASKS + 2 * wordOf(slot)] & bitOf(slot)) !== 0;
  }

  isOptional(slot: number): boolean {
    return (this.words[MASKS + 2 * wordOf(slot) + 1] & bitOf(slot)) !== 0;
  }

  markDone(slot: number): void {
    this.words[MASKS + 2 * wordOf(slot)] |= bitOf(slot);
    this.words[MASKS + 2 * wordOf(slot) + 1] &= ~bitOf(slot);
  }

  makeOptional(word: number, bits: number): void {
    this.words[MASKS + 2 * word + 1] |= bits;
  }

  /** Frees the slot of an operation that is done. */
  release(slot: number): void {
    this.words[MASKS + 2 * wordOf(slot)] &= ~bitOf(slot);
  }
}
