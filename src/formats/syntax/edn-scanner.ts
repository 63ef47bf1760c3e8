import { isList, smallId, type ValueId } from '../../../checkers/history/values.js';
import * as ascii from './ascii.js';
import { EdnValues } from './edn-values.js';
import { Scanner, SMALL_DIGITS } from './scanner.js';
import { MISSING, TokenCache } from './token-cache.js';

const { BACKSLASH, CARET, CLOSE_ANGLE, CLOSE_BRACE, CLOSE_BRACKET, CLOSE_PAREN, COLON, COMMA, HASH } = ascii;
const { isDigit, isLineEnd, OPEN_ANGLE, OPEN_BRACE, OPEN_BRACKET, OPEN_PAREN, QUOTE, SEMICOLON, SPACE } = ascii;
const { UNDERSCORE, wordBytes, ZERO } = ascii;

const WORD = wordBytes('",;()[]{}\\');

/** The bracket that closes the one given, or 0. */
export function closerOf(byte: number): number {
  if (byte === OPEN_BRACKET) return CLOSE_BRACKET;
  return byte === OPEN_BRACE ? CLOSE_BRACE : byte === OPEN_PAREN ? CLOSE_PAREN : 0;
}

/** Reads EDN, and what Clojure prints beyond it, straight into ids. */
export class EdnScanner extends Scanner {
  private readonly edn = new EdnValues(this.values);
  /** Keys are only ever compared with keys, so in `{:a "a"}` neither spelling has to give way. */
  private readonly keys = new EdnValues(this.values);
  private readonly names = new TokenCache();

  /** Moves past white space, commas, comments and discarded forms, and returns the next byte. */
  token(depth = 0): number {
    const { bytes } = this;
    let { at } = this;
    let byte = bytes[at];
    while (byte === SPACE || byte === COMMA) byte = bytes[++at];
    this.at = at;
    const isPlain = byte > SPACE && byte < 0x80 && byte !== SEMICOLON && byte !== HASH && byte !== CARET;
    return isPlain ? byte : this.tokenAfterTrivia(depth);
  }

  /** Passes a comment, a discarded form or metadata, if one is at the cursor. */
  passTrivia(depth: number): boolean {
    const byte = this.bytes[this.at];
    if (byte === SEMICOLON) this.at = this.lineEnd();
    else if (byte === COMMA) this.at++;
    else if (byte === CARET || (byte === HASH && this.bytes[this.at + 1] === UNDERSCORE)) {
      this.at += byte === CARET ? 1 : 2;
      this.skip(this.enter(depth));
    } else return false;
    return true;
  }

  /** Says whether a collection has another item, and passes its closing bracket if not. */
  hasItem(closer: number, depth = 0): boolean {
    this.budget.tick();
    if (this.token(depth) !== closer) return true;
    this.at++;
    return false;
  }

  value(depth = 0): ValueId {
    const first = this.token(depth);
    const { bytes, at: start } = this;
    if (isDigit(first)) {
      let at = start;
      let integer = 0;
      for (let byte = first; isDigit(byte); byte = bytes[++at]) integer = (10 * integer + (byte - ZERO)) | 0;
      if (at - start <= SMALL_DIGITS && WORD[bytes[at]] === 0) {
        this.requireWhole(at);
        this.at = at;
        return smallId(integer);
      }
    }
    if (first === OPEN_BRACKET || first === OPEN_PAREN) return this.popList(this.pushItems(depth));
    if (first === OPEN_BRACE) return this.edn.map(this.popItems(this.pushItems(depth, true)));
    if (first === HASH) return this.dispatch(depth);
    const escaped = this.passAtom(first);
    const known = this.tokens.find(this.view, start, this.at);
    return known === MISSING ? this.tokens.remember(this.atom(this.edn, start, escaped)) : known;
  }

  /** A value in the place of a key. */
  keyValue(depth = 0): ValueId {
    const first = this.token(depth);
    if (closerOf(first) !== 0 || first === HASH || isDigit(first)) return this.value(depth);
    const start = this.at;
    return this.atom(this.keys, start, this.passAtom(first));
  }

  /** A label, such as a field's name or a process: the same string whether it is spelt as a keyword, a symbol or a string. */
  name(): ValueId {
    const first = this.token();
    if (first !== COLON && first !== QUOTE) return this.value();
    const start = this.at;
    const escaped = this.passAtom(first);
    const known = this.names.find(this.view, start, this.at);
    if (known !== MISSING) return known;
    const text = first === QUOTE ? this.stringText(start, escaped) : this.text(start + 1, this.at);
    return this.names.remember(this.values.string(text));
  }

  /** Passes over a form, and stores none of it. Only its brackets and quotes have to be right. */
  skip(depth = 0): void {
    const first = this.token(depth);
    const closer = closerOf(first);
    if (closer !== 0) {
      const inner = this.enter(depth);
      for (this.at++; this.hasItem(closer, inner); ) this.skip(inner);
    } else if (first !== HASH) this.passAtom(first);
    else if (this.bytes[this.at + 1] === OPEN_ANGLE) this.passUnreadable();
    else if (!isWhole(this.tag())) this.skip(this.enter(depth));
  }

  /** Reads `#` and the word after it, which may be empty. */
  tag(): string {
    const start = this.at;
    this.passAtom(HASH);
    return this.text(start + 1, this.at);
  }

  /** The string or word that has just been passed. */
  private atom(edn: EdnValues, start: number, escaped: boolean): ValueId {
    if (this.bytes[start] === QUOTE) return edn.text(this.stringText(start, escaped), 'string');
    return edn.word(this.text(start, this.at));
  }

  private tokenAfterTrivia(depth: number): number {
    while (this.peek() !== 0 && this.passTrivia(depth));
    return this.bytes[this.at];
  }

  /** Reads the collection at the cursor onto the stack, and returns where it starts there. */
  private pushItems(depth: number, isMap = false): number {
    const base = this.stack.length;
    const closer = closerOf(this.bytes[this.at++]);
    for (const inner = this.enter(depth); this.hasItem(closer, inner); ) {
      const isKey = isMap && (this.stack.length - base) % 2 === 0;
      this.stack.push(isKey ? this.keyValue(inner) : this.value(inner));
    }
    return base;
  }

  /** The items are good until the next push. */
  private popItems(base: number): Int32Array {
    const items = this.stack.items.subarray(base, this.stack.length);
    this.stack.length = base;
    return items;
  }

  private dispatch(depth: number): ValueId {
    const { edn, values } = this;
    const start = this.at;
    const isUnreadable = this.bytes[start + 1] === OPEN_ANGLE;
    const tag = isUnreadable ? '' : this.tag();
    const next = this.bytes[this.at];
    if (tag === '' && next === OPEN_BRACE) return edn.set(this.popItems(this.pushItems(depth)));
    if (tag === '' || isWhole(tag)) {
      if (isUnreadable) this.passUnreadable();
      else if (tag === '') this.skip(this.enter(depth));
      return edn.tagged('printed', values.string(this.text(start, this.at)));
    }
    if (tag[0] === ':') return this.namespacedMap(tag.slice(1), this.enter(depth));
    const value = this.value(this.enter(depth));
    if (tag !== 'object' || !isList(value) || values.items(value).length !== 3) return edn.tagged(tag, value);
    // #object[class address text]: equal objects may well have different addresses.
    const [type, , printed] = values.items(value);
    return edn.tagged(tag, values.list([type, printed]));
  }

  /** `#:a{:b 1, :_/c 2}` is `{:a/b 1, :c 2}`. */
  private namespacedMap(namespace: string, depth: number): ValueId {
    if (this.token(depth) !== OPEN_BRACE) this.fail('a map');
    const base = this.stack.length;
    for (this.at++; this.hasItem(CLOSE_BRACE, depth); this.stack.push(this.value(depth))) {
      if (this.bytes[this.at] !== COLON) this.stack.push(this.keyValue(depth));
      else {
        const key = this.values.get(this.name()) as string;
        this.stack.push(this.keys.text(key.includes('/') ? key.replace(/^_\//, '') : `${namespace}/${key}`, 'keyword'));
      }
    }
    return this.edn.map(this.popItems(base));
  }

  /** Passes a string, a character or a word, and says whether it is a string that holds a backslash. */
  private passAtom(first: number): boolean {
    if (first === QUOTE) return this.passString(true);
    const { bytes } = this;
    let at = this.at + (first === BACKSLASH ? 2 : 0);
    while (WORD[bytes[at]] === 1) at++;
    if (at === this.at || at > this.end) this.fail('a value');
    this.requireWhole(at);
    this.at = at;
    return false;
  }

  /** Before Clojure 1.7 a Java object printed as `#<Class text>`, with any text. */
  private passUnreadable(): void {
    const { bytes } = this;
    for (let open = 0, at = this.at + 1; ; at++) {
      if (at >= this.end || isLineEnd(bytes[at])) {
        this.at = at;
        this.fail('">"');
      }
      if (bytes[at] === OPEN_ANGLE) open++;
      if (bytes[at] === CLOSE_ANGLE && --open <= 0 && WORD[bytes[at + 1]] === 0) {
        this.at = at + 1;
        return;
      }
    }
  }
}

/** `##Inf` and `#'var` have no form after them. */
const isWhole = (tag: string): boolean => tag[0] === '#' || tag[0] === "'";
