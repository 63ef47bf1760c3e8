import { fitsInId, isSmall, opaqueKind, smallId, smallValue } from '../../checkers/history/values.js';
import { DEEPEST_RESULT, notJson, TOO_DEEP } from '../subject/not-json.js';

// A small integer is one odd word. Anything else starts with one of these tags.
const NULL = 0;
const FALSE = 2;
const TRUE = 4;
const LIST = 6;
const OBJECT = 8;
const STRING = 10;
const NUMBER = 12;
const BIGINT = 14;

/** Gives up on a whole value at once: a cycle that branches would take for ever to reach the limit on every path. */
class Bottomless extends Error {}

/** Writes values as 32-bit words, which another thread can read even after this one has died. */
export class WordWriter {
  length = 0;
  /** The objects that enclose what is being written, by depth. */
  private readonly enclosing: object[] = [];

  constructor(
    public words: Int32Array,
    /** Returns a larger array that starts with the same words. */
    private readonly grow: (full: Int32Array) => Int32Array,
  ) {}

  word(word: number): void {
    if (this.length === this.words.length) this.words = this.grow(this.words);
    this.words[this.length++] = word;
  }

  value(value: unknown): void {
    const start = this.length;
    try {
      this.part(value, 0);
    } catch (error) {
      if (!(error instanceof Bottomless)) throw error;
      this.length = start;
      this.text(STRING, error.message);
    }
  }

  private part(value: unknown, depth: number): void {
    if (typeof value === 'number') {
      if (Number.isInteger(value) && fitsInId(value)) this.word(smallId(value));
      else if (Number.isFinite(value)) this.text(NUMBER, String(value));
      else this.text(STRING, notJson(String(value)));
    } else if (typeof value === 'boolean') this.word(value ? TRUE : FALSE);
    else if (value === null || value === undefined) this.word(NULL);
    else if (typeof value === 'string') this.text(STRING, value);
    else if (typeof value === 'bigint') this.text(BIGINT, String(value));
    else if (typeof value !== 'object') this.text(STRING, notJson(typeof value));
    else this.compound(value, depth);
  }

  private compound(value: object, depth: number): void {
    if (depth === DEEPEST_RESULT) throw new Bottomless(this.enclosing.includes(value) ? notJson('a cycle') : TOO_DEEP);
    this.enclosing[depth] = value;
    if (Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value)) {
      const items = value as ArrayLike<unknown>;
      const { length } = items;
      this.word(LIST);
      this.word(length);
      for (let index = 0; index < length; index++) this.part(items[index], depth + 1);
    } else if ('toJSON' in value && typeof value.toJSON === 'function') {
      this.part(value.toJSON(), depth + 1);
    } else {
      const kind = opaqueKind(value);
      if (kind === undefined) this.entries(Object.entries(value), depth);
      else this.text(STRING, notJson(kind));
    }
  }

  private entries(entries: [string, unknown][], depth: number): void {
    const defined = entries.filter(([, item]) => item !== undefined);
    this.word(OBJECT);
    this.word(defined.length);
    for (const [key, item] of defined) {
      this.text(STRING, key);
      this.part(item, depth + 1);
    }
  }

  private text(tag: number, text: string): void {
    this.word(tag);
    this.word(text.length);
    for (let at = 0; at < text.length; at += 2) this.word(text.charCodeAt(at) | (text.charCodeAt(at + 1) << 16));
  }
}

const CHARACTERS_AT_ONCE = 4096;

export class WordReader {
  constructor(
    private readonly words: Int32Array,
    public at = 0,
  ) {}

  word(): number {
    return this.words[this.at++];
  }

  value(): unknown {
    const tag = this.word();
    if (isSmall(tag)) return smallValue(tag);
    if (tag === NULL) return null;
    if (tag === FALSE || tag === TRUE) return tag === TRUE;
    const length = this.word();
    if (tag === LIST) {
      const items: unknown[] = [];
      while (items.length < length) items.push(this.value());
      return items;
    }
    if (tag === OBJECT) return Object.fromEntries(Array.from({ length }, () => [this.value(), this.value()]));
    const text = this.text(length);
    return tag === STRING ? text : tag === NUMBER ? Number(text) : BigInt(text);
  }

  private text(length: number): string {
    const pieces: string[] = [];
    for (let done = 0; done < length; ) {
      const codes: number[] = [];
      for (; done < length && codes.length < CHARACTERS_AT_ONCE; done += 2) {
        const pair = this.word();
        codes.push(pair & 0xffff);
        if (done + 1 < length) codes.push(pair >>> 16);
      }
      pieces.push(String.fromCharCode(...codes));
    }
    return pieces.join('');
  }
}

export function sharedWords(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length));
}

export function doubled(full: Int32Array): Int32Array {
  const larger = sharedWords(2 * full.length);
  larger.set(full);
  return larger;
}
