const WORDS = 3;

/** Recognises a few fixed texts of up to 12 bytes, four bytes at a time. */
export class Keywords {
  /** For each first byte, the first text that starts with it; `next` chains the others. -1 ends a chain. */
  private readonly first = new Int8Array(256).fill(-1);
  private readonly next: Int8Array;
  private readonly words: Int32Array;
  private readonly masks: Int32Array;
  readonly lengths: Uint8Array;

  constructor(texts: readonly string[]) {
    const packed = (fill: (text: string) => Buffer): Int32Array =>
      Int32Array.from({ length: WORDS * texts.length }, (_, word) =>
        Buffer.concat([fill(texts[Math.floor(word / WORDS)])], 4 * WORDS).readInt32LE(4 * (word % WORDS)),
      );
    this.words = packed((text) => Buffer.from(text));
    this.masks = packed((text) => Buffer.alloc(text.length, 0xff));
    this.lengths = Uint8Array.from(texts, (text) => text.length);
    this.next = new Int8Array(texts.length);
    texts.forEach((text, index) => {
      this.next[index] = this.first[text.charCodeAt(0)];
      this.first[text.charCodeAt(0)] = index;
    });
  }

  /** The index of the text that stands at `at`, or -1. */
  match(view: DataView, at: number): number {
    const { words, masks } = this;
    const word = view.getInt32(at, true);
    for (let index = this.first[word & 0xff]; index >= 0; index = this.next[index]) {
      const base = WORDS * index;
      if (
        (word & masks[base]) === words[base] &&
        (view.getInt32(at + 4, true) & masks[base + 1]) === words[base + 1] &&
        (view.getInt32(at + 8, true) & masks[base + 2]) === words[base + 2]
      ) {
        return index;
      }
    }
    return -1;
  }
}
