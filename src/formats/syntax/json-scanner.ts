import type { Time } from '../../../checkers/history/operation.js';
import { FALSE, NULL, smallId, TRUE, type ValueId } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import * as ascii from './ascii.js';
import { parseDecimal } from './decimal.js';
import { Scanner, SMALL_DIGITS } from './scanner.js';
import { MISSING } from './token-cache.js';

const { CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, isDigit, isLineEnd, OPEN_BRACE, OPEN_BRACKET, QUOTE } = ascii;
const { wordBytes, ZERO } = ascii;

const WORD = wordBytes('",:[]{}').fill(0, 0x80);
const LITERALS = new Map([
  ['null', NULL],
  ['true', TRUE],
  ['false', FALSE],
]);
/** Integers of this many digits are exact as doubles. */
const SAFE_DIGITS = 15;

/** Reads JSON values straight into ids. */
export class JsonScanner extends Scanner {
  value(depth = 0): ValueId {
    const first = this.peek();
    if (isDigit(first)) return this.number();
    if (first === QUOTE) return this.string();
    if (first === OPEN_BRACKET) {
      const base = this.stack.length;
      this.pushItems(this.enter(depth));
      return this.popList(base);
    }
    return first === OPEN_BRACE ? this.object(this.enter(depth)) : this.word();
  }

  /** Passes a comment or a Markdown fence, as people leave between records, and says whether there was one. */
  passAside(): boolean {
    this.requireWhole(this.at + 1);
    const start = this.bytes.toString('latin1', this.at, this.at + 2);
    if (start === '//' || start[0] === '#') this.at = this.lineEnd();
    else if (start === '/*') {
      const close = this.bytes.subarray(0, this.end).indexOf('*/', this.at + 2);
      if (close < 0) this.requireWhole(this.end);
      if (close < 0) throw new InputError('cut off: the comment never closes');
      for (; this.at < close + 2; this.at++) this.countLine(this.at);
    } else return this.passFence();
    return true;
  }

  /** Passes over a value, and stores none of it. */
  skip(depth = 0): void {
    const first = this.peek();
    if (first === QUOTE) this.passString(false);
    else if (first !== OPEN_BRACKET && first !== OPEN_BRACE) this.passWord();
    else {
      const closer = first === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET;
      const inner = this.enter(depth);
      for (let more = this.open(closer); more; more = this.next(closer)) {
        if (closer === CLOSE_BRACE) this.key();
        this.skip(inner);
      }
    }
  }

  /** Reads the list at the cursor onto the stack. */
  pushItems(depth: number): void {
    for (let more = this.open(CLOSE_BRACKET); more; more = this.next(CLOSE_BRACKET)) this.stack.push(this.value(depth));
  }

  /** Passes the opening bracket at the cursor, and says whether there is a first item. */
  open(closer: number): boolean {
    this.at++;
    if (this.peek() !== closer) return true;
    this.at++;
    return false;
  }

  /** Passes the comma or closing bracket after an item, and says whether there is another. */
  next(closer: number): boolean {
    const byte = this.peek();
    if (byte !== COMMA && byte !== closer) this.fail(`"," or "${String.fromCharCode(closer)}"`);
    this.at++;
    this.budget.tick();
    return byte === COMMA;
  }

  /** A field's name and its colon. */
  key(): ValueId {
    if (this.peek() !== QUOTE) this.fail('a field name in double quotes');
    const key = this.string();
    if (this.peek() !== COLON) this.fail('":"');
    this.at++;
    return key;
  }

  /** EDN reads a label, and a value in the place of a key, in ways of their own. In JSON they are plain values. */
  name(): ValueId {
    return this.value();
  }

  keyValue(): ValueId {
    return this.value();
  }

  /** A time with all its digits, or null. Whether it is a number at all is for its user to check. */
  time(): Time | null {
    const first = this.peek();
    const { bytes, at: start } = this;
    let at = start;
    let time = 0;
    for (let byte = first; isDigit(byte); byte = bytes[++at]) time = 10 * time + (byte - ZERO);
    if (at > start && at - start <= SAFE_DIGITS && WORD[bytes[at]] === 0) {
      this.at = at;
      return time;
    }
    if (first === QUOTE) return this.stringText(start, this.passString(false));
    if (WORD[first] === 0) this.fail('a time');
    this.passWord();
    const text = bytes.toString('latin1', start, this.at);
    return text === 'null' ? null : text;
  }

  private number(): ValueId {
    const { bytes, at: start } = this;
    let at = start;
    let integer = 0;
    for (let byte = bytes[at]; isDigit(byte); byte = bytes[++at]) integer = (10 * integer + (byte - ZERO)) | 0;
    if (at - start > SMALL_DIGITS || WORD[bytes[at]] === 1) return this.word();
    this.at = at;
    return smallId(integer);
  }

  private word(): ValueId {
    const start = this.at;
    this.passWord();
    const known = this.tokens.find(this.view, start, this.at);
    return known === MISSING ? this.tokens.remember(this.newWord(start)) : known;
  }

  private newWord(start: number): ValueId {
    const text = this.bytes.toString('latin1', start, this.at);
    const literal = LITERALS.get(text);
    if (literal !== undefined) return literal;
    const number = parseDecimal(text);
    if (number !== undefined) return this.values.number(number);
    if (this.at < this.end && !isLineEnd(this.bytes[this.at])) this.at = start;
    return this.fail('a JSON value');
  }

  private passWord(): void {
    const { bytes } = this;
    let { at } = this;
    while (WORD[bytes[at]] === 1) at++;
    if (at === this.at) this.fail('a JSON value');
    this.requireWhole(at);
    this.at = at;
  }

  string(): ValueId {
    const start = this.at;
    const escaped = this.passString(false);
    const known = this.tokens.find(this.view, start, this.at - 1);
    return known === MISSING ? this.tokens.remember(this.values.string(this.stringText(start, escaped))) : known;
  }

  private object(depth: number): ValueId {
    const base = this.stack.length;
    for (let more = this.open(CLOSE_BRACE); more; more = this.next(CLOSE_BRACE)) {
      this.stack.push(this.key());
      this.stack.push(this.value(depth));
    }
    return this.popObject(base);
  }
}
