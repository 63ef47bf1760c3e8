import type { History } from '../../checkers/history/history.js';
import { jsonText } from '../../checkers/history/json-text.js';
import type { Header } from '../../checkers/history/operation.js';
import { isSmall, NULL, smallValue, type ValueId } from '../../checkers/history/values.js';
import { FORMAT_VERSION } from './native-header.js';

const PIECE_LENGTH = 1 << 16;
const MAX_TEXTS_KEPT = 4096;
const LONGEST_TEXT_KEPT = 256;

/** A history in the native format, in pieces of whole lines. Operation n is on line n + 2. */
export function* nativeText(history: History, header: Header): Generator<string, void, undefined> {
  const { columns, values } = history;
  const texts = new Map<ValueId, string>();
  const textOf = (id: ValueId): string => {
    if (isSmall(id)) return String(smallValue(id));
    let text = texts.get(id);
    if (text === undefined) {
      text = jsonText(values.get(id));
      if (texts.size === MAX_TEXTS_KEPT) texts.clear();
      if (text.length <= LONGEST_TEXT_KEPT) texts.set(id, text);
    }
    return text;
  };

  let piece = `${headerLine(history, header)}\n`;
  for (let op = 0; op < history.length; op++) {
    piece += `{"process":${textOf(columns.process[op])},"f":${textOf(columns.f[op])},"args":[`;
    for (let index = 0; index < history.argCount(op); index++) {
      const text = textOf(history.writtenArg(op, index));
      piece += index > 0 ? `,${text}` : text;
    }
    piece += columns.result[op] === NULL ? ']' : `],"result":${textOf(columns.result[op])}`;
    piece += `,"call":${columns.callTime.get(op)}`;
    if (history.hasOutcome(op)) piece += `,"return":${columns.returnTime.get(op)}`;
    if (columns.object) piece += `,"object":${textOf(columns.object[op])}`;
    const annotations = columns.annotations?.[op] ?? NULL;
    piece += annotations === NULL ? '}\n' : `,${textOf(annotations).slice(1)}\n`;
    if (piece.length >= PIECE_LENGTH) {
      yield piece;
      piece = '';
    }
  }
  yield piece;
}

/** `empty` tells a history without operations from a file that was cut off after its first line. */
function headerLine(history: History, header: Header): string {
  const { linpoint: _version, ...fields } = header;
  if (history.columns.object) fields.independent = true;
  if (history.length === 0) fields.empty = true;
  const rest = jsonText(fields).slice(1);
  return `{"linpoint":${FORMAT_VERSION}${rest === '}' ? '' : ','}${rest}`;
}
