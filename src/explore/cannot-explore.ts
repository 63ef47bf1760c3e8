import { InputError } from '../../checkers/input-error.js';

/** `obstacle` is the message without its advice, for callers that go on in another way by themselves. */
export class CannotExplore extends InputError {
  constructor(readonly obstacle: string) {
    super(`${obstacle} Use "linpoint run" for this subject.`);
  }
}

export function cannotExplore(why: string): InputError {
  return new CannotExplore(`${why}, so explore cannot control its schedule.`);
}
