import type { HistoryBuilder } from '../../checkers/history/history-builder.js';
import type { Time } from '../../checkers/history/operation.js';
import * as ids from '../../checkers/history/values.js';
import * as ascii from './syntax/ascii.js';
import type { JsonScanner } from './syntax/json-scanner.js';

const { CLOSE_BRACE, CLOSE_BRACKET, COMMA, LINE_FEED, OPEN_BRACE, OPEN_BRACKET, QUOTE, RETURN, SPACE, ZERO } = ascii;
const { FALSE, NULL, TRUE } = ids;

/** Four bytes of text, as one integer. */
const word = (text: string): number => Buffer.from(text).readInt32LE();
const [PRO, CESS, SS_] = ['"pro', 'cess', 'ss":'].map(word);
const [F_, ARG, GS_, CAL, LL_] = ['"f":', '"arg', 'gs":', '"cal', 'll":'].map(word);
const [RES, SULT, LT_, RET, TURN, RN_] = ['"res', 'sult', 'lt":', '"ret', 'turn', 'rn":'].map(word);
const [TRUE_WORD, FALS, ALSE, NULL_WORD] = ['true', 'fals', 'alse', 'null'].map(word);
const [HAS_PROCESS, HAS_F, HAS_ARGS, HAS_RESULT, HAS_CALL, HAS_RETURN] = [1, 2, 4, 8, 16, 32];

const SMALL_DIGITS = 9;
const SAFE_LIMIT = 1e15;
const NOT_PLAIN = -1;

/** Whether each of a word's bytes is a digit: its high half is 3, and stays 3 when 6 is added. */
const allDigits = (bytes: number): boolean =>
  (bytes & 0xf0f0f0f0) === 0x30303030 && ((bytes + 0x06060606) & 0xf0f0f0f0) === 0x30303030;

/** The number that four digits spell, with the first in the lowest byte. Joins them in pairs, then joins the pairs. */
function fourDigits(bytes: number): number {
  const digits = bytes & 0x0f0f0f0f;
  const pairs = (Math.imul(digits, 10) + (digits >>> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >>> 16);
}

const endsValue = (byte: number): boolean => byte === COMMA || byte === CLOSE_BRACE || byte === CLOSE_BRACKET;

/**
 * The short cut for lines as programs write them: the six usual fields in any order, with at most a space after each
 * comma and colon. It gives up on anything else, and the general reader then takes the line from its start.
 */
export class PlainLines {
  constructor(
    private readonly scanner: JsonScanner,
    private readonly builder: HistoryBuilder,
  ) {}

  /** Reads the operations from the cursor on, while they are plain. Says whether it stopped at one that is not. */
  read(): boolean {
    const { scanner } = this;
    const { bytes, lastStep } = scanner;
    while (this.readLine()) {
      const next = scanner.at + (bytes[scanner.at] === RETURN ? 2 : 1);
      if (next >= lastStep || bytes[next - 1] !== LINE_FEED || bytes[next] !== OPEN_BRACE) return false;
      scanner.beginStep(next, scanner.line + 1);
    }
    scanner.rewind();
    return true;
  }

  private readLine(): boolean {
    const { scanner, builder } = this;
    const { bytes, view, stack } = scanner;
    let { at } = scanner;
    let seen = 0;
    let process = NULL;
    let f = NULL;
    let result = NULL;
    let call: Time = 0;
    let end: Time = 0;
    do {
      at += bytes[at + 1] === SPACE ? 2 : 1;
      const start = view.getInt32(at, true);
      let field: number;
      if (start === PRO && view.getInt32(at + 4, true) === CESS && view.getInt32(at + 6, true) === SS_) {
        field = HAS_PROCESS;
        process = this.value(at + 10);
      } else if (start === F_) {
        field = HAS_F;
        scanner.at = at + (bytes[at + 4] === SPACE ? 5 : 4);
        if (bytes[scanner.at] !== QUOTE) return false;
        f = scanner.string();
      } else if (start === ARG && view.getInt32(at + 3, true) === GS_) {
        field = HAS_ARGS;
        if (!this.pushArgs(at + 7)) return false;
      } else if (start === RES && view.getInt32(at + 3, true) === SULT && view.getInt32(at + 5, true) === LT_) {
        field = HAS_RESULT;
        result = this.value(at + 9);
      } else if (start === CAL && view.getInt32(at + 3, true) === LL_) {
        field = HAS_CALL;
        call = this.time(at + 7);
      } else if (start === RET && view.getInt32(at + 3, true) === TURN && view.getInt32(at + 5, true) === RN_) {
        field = HAS_RETURN;
        end = this.time(at + 9);
      } else return false;
      if (seen & field) return false;
      seen |= field;
      at = scanner.at;
    } while (bytes[at] === COMMA);
    if (bytes[at] !== CLOSE_BRACE || !(seen & HAS_F) || !(seen & HAS_CALL)) return false;
    if (call === NOT_PLAIN || end === NOT_PLAIN || (result !== NULL && !(seen & HAS_RETURN))) return false;
    scanner.at = at + 1;
    scanner.requireShortStep();

    const op = builder.begin(process, f, call, scanner.stepLine);
    for (let index = 0; index < stack.length; index++) builder.addArg(stack.items[index]);
    stack.length = 0;
    if (seen & HAS_RETURN) builder.complete(op, result, end);
    return true;
  }

  private pushArgs(start: number): boolean {
    const { scanner } = this;
    const { bytes } = scanner;
    let at = bytes[start] === SPACE ? start + 1 : start;
    if (bytes[at] !== OPEN_BRACKET) return false;
    if (bytes[at + 1] <= SPACE) return false;
    if (bytes[at + 1] === CLOSE_BRACKET) at++;
    else {
      do {
        scanner.stack.push(this.value(at + 1));
        scanner.budget.tick();
        at = scanner.at;
      } while (bytes[at] === COMMA);
    }
    scanner.at = at + 1;
    return bytes[at] === CLOSE_BRACKET;
  }

  private value(start: number): ids.ValueId {
    const { scanner } = this;
    const { bytes, view } = scanner;
    const first = bytes[start] === SPACE ? start + 1 : start;
    let at = first;
    let integer = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) {
      integer = (10 * integer + digit) | 0;
    }
    let id = (integer << 1) | 1;
    if (at === first) {
      const text = view.getInt32(at, true);
      id = text === TRUE_WORD ? TRUE : text === NULL_WORD ? NULL : FALSE;
      if (id !== FALSE) at += 4;
      else if (text === FALS && view.getInt32(at + 1, true) === ALSE) at += 5;
    }
    const isPlain = at > first && at - first <= SMALL_DIGITS && endsValue(bytes[at]);
    scanner.at = isPlain ? at : first;
    return isPlain ? id : scanner.value();
  }

  private time(start: number): Time {
    const { scanner } = this;
    const { bytes, view } = scanner;
    const first = bytes[start] === SPACE ? start + 1 : start;
    let at = first;
    let time = 0;
    for (let four = view.getInt32(at, true); allDigits(four); four = view.getInt32(at, true)) {
      time = 10_000 * time + fourDigits(four);
      at += 4;
    }
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) time = 10 * time + digit;
    const isPlain = at > first && time < SAFE_LIMIT && endsValue(bytes[at]);
    scanner.at = isPlain ? at : first;
    return isPlain ? time : (scanner.time() ?? NOT_PLAIN);
  }
}
