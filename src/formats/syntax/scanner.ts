import type { Budget } from '../../../checkers/budget.js';
import { MAX_DEPTH, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { IntList } from '../../../checkers/tables/int-list.js';
import type { Chunks } from '../bytes/chunks.js';
import { MAX_RECORD_BYTES } from '../limits.js';
import * as ascii from './ascii.js';
import { LosslessDecoder } from './lossless-decoder.js';
import { TokenCache } from './token-cache.js';

const { BACKSLASH, isLineEnd, LINE_FEED, QUOTE, RETURN, SPACE, TAB } = ascii;

/** Zeros after the last byte. They stop every loop, so that none checks bounds, and whole words may be read. */
const PADDING = 32;
/** A step starts only with this much in hand, so that only a long record is ever cut short and read again. */
const READ_AHEAD = 4096;
/** Integers of this many digits fit in an id. */
export const SMALL_DIGITS = 9;
const SHOWN_BYTES = 24;
const END_OF_FILE_MARK = 0x1a;

/** Thrown when a step meets the end of the window before the end of the file. */
const CUT_SHORT = Symbol('cut short');

/**
 * A window on a stream of bytes, which is parsed in steps. A step reads one record as if the whole file were in
 * memory. If it runs off the window, it is run again on a longer one, so it must change nothing until it has read all.
 */
export class Scanner {
  bytes: Buffer = Buffer.alloc(1 + PADDING);
  view: DataView = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  /** The byte before `at` is always there to be read. */
  at = 1;
  end = 1;
  line = 1;
  /** Where the current step began. */
  stepLine = 1;
  private stepAt = 1;
  private exhausted = false;
  protected readonly tokens = new TokenCache();
  /** The items of the lists and objects that are being read. */
  readonly stack: IntList;

  constructor(
    private readonly chunks: Chunks,
    readonly values: Values,
    readonly budget: Budget,
    readonly decoder: LosslessDecoder = new LosslessDecoder(),
  ) {
    this.stack = new IntList(budget);
  }

  /** Runs `step` at each byte that is not white space, until the file ends or `step` returns false. */
  async run(step: () => boolean): Promise<void> {
    for (let wanted = READ_AHEAD; ; ) {
      await this.fill(wanted);
      try {
        if (!this.runSteps(step) || this.exhausted) return;
        wanted = 2 * READ_AHEAD;
      } catch (error) {
        if (error !== CUT_SHORT) throw this.located(error);
        this.rewind();
        if (this.end - this.at > MAX_RECORD_BYTES) throw this.located(tooLong());
        wanted = Math.min(4 * (this.end - this.at), MAX_RECORD_BYTES + 1);
      }
    }
  }

  /** What has not been read yet, for another scanner to take over. */
  async *rest(): Chunks {
    yield this.bytes.subarray(this.at, this.end);
    yield* this.chunks;
  }

  /** No step may begin here or later, until the window has moved on. */
  get lastStep(): number {
    return this.exhausted ? this.end : this.end - READ_AHEAD;
  }

  /** Makes final all that was read before `at`. */
  beginStep(at: number, line: number): void {
    this.at = at;
    this.stepAt = at;
    this.line = line;
    this.stepLine = line;
  }

  requireShortStep(): void {
    if (this.at - this.stepAt > MAX_RECORD_BYTES) throw tooLong();
  }

  /** Goes back to where the current step began. */
  rewind(): void {
    this.at = this.stepAt;
    this.line = this.stepLine;
    this.stack.length = 0;
  }

  /** Moves to the next byte that is not white space, and returns it. */
  peek(): number {
    const byte = this.bytes[this.at];
    return byte > SPACE && byte < 0x80 ? byte : this.skipSpace();
  }

  /** Where the current line ends. */
  lineEnd(): number {
    const { bytes, end } = this;
    let { at } = this;
    for (let byte = bytes[at]; byte > RETURN || (at < end && !isLineEnd(byte)); ) byte = bytes[++at];
    this.requireWhole(at);
    return at;
  }

  /** Passes a line that opens or closes a block of code in Markdown, and says whether there was one. */
  passFence(): boolean {
    this.requireWhole(this.at + 2);
    if (!/^(```|~~~)/.test(this.bytes.toString('latin1', this.at, this.at + 3))) return false;
    const end = this.lineEnd();
    // What follows on the line may name a language, and nothing more.
    if (!/^[`~]+\s*[\w-]*\s*$/.test(this.bytes.toString('latin1', this.at, Math.min(end, this.at + 80)))) return false;
    this.at = end;
    return true;
  }

  /** Runs `read` on the bytes from `start` to `end` as if they were the whole file, and leaves the cursor alone. */
  within<Result>(start: number, end: number, read: () => Result): Result {
    const { at, end: outerEnd, exhausted, line, bytes } = this;
    const following = bytes[end];
    bytes[end] = 0;
    this.at = start;
    this.end = end;
    this.exhausted = true;
    try {
      return read();
    } finally {
      bytes[end] = following;
      this.at = at;
      this.end = outerEnd;
      this.exhausted = exhausted;
      this.line = line;
    }
  }

  /** Call when what was read up to `at` could go on past it. */
  requireWhole(at: number): void {
    if (at >= this.end && !this.exhausted) throw CUT_SHORT;
  }

  /** Says that the next byte is not what was `expected`. */
  fail(expected: string): never {
    this.requireWhole(this.at + SHOWN_BYTES);
    const [found] = this.bytes.toString('utf8', this.at, Math.min(this.end, this.at + SHOWN_BYTES)).split(/[\r\n]/);
    if (found === '') throw new InputError(`cut off where ${expected} should be`);
    const shown = JSON.stringify(found) + (/^\/[/*]/.test(found) ? ' (a comment may stand only between records)' : '');
    if (this.line === this.stepLine) throw new InputError(`expected ${expected}, but found ${shown}`);
    throw new InputError(`cut off or damaged: expected ${expected}, but found ${shown} on line ${this.line}`);
  }

  text(start: number, end: number): string {
    return this.decoder.decode(this.bytes, start, end);
  }

  /** Takes the items above `base` off the stack, as a list. */
  popList(base: number): ValueId {
    const list = this.values.list(this.stack.items, base, this.stack.length);
    this.stack.length = base;
    return list;
  }

  /** Takes the keys and values above `base` off the stack, as an object. */
  popObject(base: number): ValueId {
    const object = this.values.objectOf(this.stack.items, base, this.stack.length);
    this.stack.length = base;
    return object;
  }

  /** Passes the string at the cursor, and says whether it holds a backslash. */
  protected passString(maySpanLines: boolean): boolean {
    const { bytes } = this;
    let escaped = false;
    let at = this.at + 1;
    for (let byte = bytes[at]; byte !== QUOTE; byte = bytes[++at]) {
      if (byte === BACKSLASH) {
        escaped = true;
        if (bytes[at + 1] >= SPACE) at++;
      } else if (byte < SPACE) {
        if (at >= this.end || (isLineEnd(byte) && !maySpanLines)) {
          this.at = at;
          this.fail('the end of a string');
        }
        this.countLine(at);
      }
    }
    this.at = at + 1;
    return escaped;
  }

  /** The string that has just been passed. */
  protected stringText(start: number, escaped: boolean): string {
    const text = this.text(start + 1, this.at - 1);
    return escaped ? this.decoder.unescape(text) : text;
  }

  protected enter(depth: number): number {
    if (depth >= MAX_DEPTH) throw new InputError(`a value is nested deeper than the limit of ${MAX_DEPTH}`);
    return depth + 1;
  }

  /** Counts the line that ends with the byte at `at`, if one does. LF, CRLF and CR each end one. */
  protected countLine(at: number): void {
    const byte = this.bytes[at];
    if (byte === RETURN || (byte === LINE_FEED && this.bytes[at - 1] !== RETURN)) this.line++;
  }

  private skipSpace(): number {
    const { bytes } = this;
    for (let { at } = this; ; at++) {
      const byte = bytes[at];
      if (byte === SPACE || byte === END_OF_FILE_MARK) continue;
      if (byte >= TAB && byte <= RETURN) this.countLine(at);
      else if (byte === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 2;
      else if (byte === 0xc2 && bytes[at + 1] === 0xa0) at += 1;
      else {
        // Byte-order marks, which joining files leaves anywhere, and no-break spaces have been passed too.
        this.at = at;
        return byte;
      }
    }
  }

  private runSteps(step: () => boolean): boolean {
    for (this.peek(); this.at < this.lastStep; this.peek()) {
      this.beginStep(this.at, this.line);
      if (!step()) return false;
      this.requireShortStep();
    }
    return true;
  }

  private async fill(wanted: number): Promise<void> {
    this.bytes.copyWithin(0, this.at - 1, this.end);
    this.end -= this.at - 1;
    this.at = 1;
    while (this.end - this.at < wanted && !this.exhausted) {
      const { done, value } = await this.chunks.next();
      if (done) this.exhausted = true;
      else this.append(value);
      this.budget.look();
    }
    this.bytes.fill(0, this.end, this.end + PADDING);
  }

  private append(chunk: Uint8Array): void {
    const needed = this.end + chunk.length + PADDING;
    if (needed > this.bytes.length) {
      this.budget.reserve(needed);
      const larger = Buffer.allocUnsafe(this.end > 1 ? 2 * needed : needed);
      this.bytes.copy(larger, 0, 0, this.end);
      this.bytes = larger;
      this.view = new DataView(larger.buffer, larger.byteOffset, larger.length);
    }
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  private located(error: unknown): unknown {
    return error instanceof InputError && !error.line ? new InputError(error.message, this.stepLine) : error;
  }
}

function tooLong(): InputError {
  return new InputError(`a line or record is longer than the limit of ${MAX_RECORD_BYTES / 2 ** 20} MB`);
}
