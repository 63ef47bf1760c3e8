import { usersFrames } from '../../../host/stack-frames.js';
import { WordWriter } from '../../../workers/words.js';
import { eventWord } from '../log-format.js';
import { HEARTBEAT, LOG_LENGTH } from '../shared-state.js';

const FRAMES = 8;

/** Appends to a batch's log. An event counts only once it is closed, so a worker may be stopped at any moment. */
export class LogWriter extends WordWriter {
  constructor(
    words: Int32Array,
    private readonly state: Int32Array,
  ) {
    super(words, () => {
      throw new RangeError('linpoint: the results of one schedule are too large to explore');
    });
  }

  open(tag: number, process: number, detail = 0): void {
    this.length = this.state[LOG_LENGTH];
    this.word(eventWord(tag, process, detail));
  }

  close(): void {
    this.state[LOG_LENGTH] = this.length;
    this.state[HEARTBEAT]++;
  }

  event(tag: number, process: number, detail: number, ...words: number[]): void {
    this.open(tag, process, detail);
    for (const word of words) this.word(word);
    this.close();
  }

  valueEvent(tag: number, process: number, detail: number, value: unknown): void {
    this.open(tag, process, detail);
    this.value(value);
    this.close();
  }

  /** Where in the user's code the worker stands. */
  stack(): void {
    this.value(usersFrames(new Error().stack ?? '').slice(0, FRAMES));
  }

  isHalfFull(): boolean {
    return 2 * this.state[LOG_LENGTH] > this.words.length;
  }
}
