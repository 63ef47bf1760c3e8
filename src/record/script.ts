import type { Call } from '../subject/scenarios/scenario.js';
import { doubled, sharedWords, WordReader, WordWriter } from '../workers/words.js';

/** One process's calls, packed so that a million of them take little memory and no time to send. */
export interface Script {
  length: number;
  names: string[];
  /** For each call: the index of its name, then the count of its arguments and each of them, or `ELSEWHERE`. */
  words: Int32Array;
  /** The argument lists that hold more than 32-bit integers, in order. */
  elsewhere: (readonly unknown[])[];
}

const ELSEWHERE = -1;

const isWord = (arg: unknown): boolean => typeof arg === 'number' && Object.is(arg, arg | 0);

export class ScriptPacker {
  private length = 0;
  private readonly names: string[] = [];
  private readonly elsewhere: (readonly unknown[])[] = [];
  private readonly writer = new WordWriter(sharedWords(256), doubled);

  add({ f, args }: Call): void {
    const { names, writer } = this;
    if (!names.includes(f)) names.push(f);
    writer.word(names.indexOf(f));
    if (args.every(isWord)) {
      writer.word(args.length);
      for (const arg of args) writer.word(arg as number);
    } else {
      writer.word(ELSEWHERE);
      this.elsewhere.push(args);
    }
    this.length++;
  }

  finish(): Script {
    return { length: this.length, names: this.names, words: this.writer.words, elsewhere: this.elsewhere };
  }
}

export class ScriptReader {
  private readonly reader: WordReader;
  private elsewhere = 0;

  constructor(private readonly script: Script) {
    this.reader = new WordReader(script.words);
  }

  next(): Call {
    const f = this.script.names[this.reader.word()];
    const count = this.reader.word();
    if (count === ELSEWHERE) return { f, args: this.script.elsewhere[this.elsewhere++] };
    const args: number[] = [];
    while (args.length < count) args.push(this.reader.word());
    return { f, args };
  }
}
