import { InputError } from '../../checkers/input-error.js';
import { BARE_EVENT, LOGGED_EVENT } from './jepsen/line-patterns.js';
import type { Format } from './read-options.js';
import { CLOSE_BRACE, OPEN_BRACKET } from './syntax/ascii.js';
import type { JsonScanner } from './syntax/json-scanner.js';

const HEAD_BYTES = 1 << 16;

/** An object whose first key is a string, unless no colon follows, as in EDN. */
const JSON_START = /^(?:\[\s*)?\{\s*"(?![^"]*"\s+[^:\s])/;
const EDN_START = /^(?:;|(?:[[(][\s,]*){0,4}(?:[{;\])]|#[\w:]|$|[[(]\s*:?\w+[\s,]+:\w))/;
const FIRST_LOG_FIELDS = ['@timestamp', 'logger_name'];

/** Recognises the format by the start of the file, and leaves the scanner at its first byte that is not white space. */
export async function detectFormat(scanner: JsonScanner): Promise<Format> {
  let format: Format | undefined;
  await scanner.run(() => {
    scanner.requireWhole(scanner.at + HEAD_BYTES);
    const head = scanner.bytes.toString('latin1', scanner.at, Math.min(scanner.end, scanner.at + HEAD_BYTES));
    format = JSON_START.test(head) ? jsonFormat(scanner) : textFormat(head);
    scanner.rewind();
    return false;
  });
  if (format === undefined) throw new InputError('the file is empty');
  return format;
}

/** Goes by the fields of the first object. */
function jsonFormat(scanner: JsonScanner): Format {
  if (scanner.peek() === OPEN_BRACKET) scanner.at++;
  scanner.peek();
  let format: Format = 'native';
  for (let more = scanner.open(CLOSE_BRACE); more; more = scanner.next(CLOSE_BRACE)) {
    const field = String(scanner.values.get(scanner.key())).toLowerCase();
    if (field === 'linpoint' || field === 'call' || field === 'return') return 'native';
    if (FIRST_LOG_FIELDS.includes(field) && format === 'native') format = 'log';
    if (field === 'type' || field === ':type') format = 'json';
    scanner.skip();
  }
  return format;
}

function textFormat(head: string): Format {
  const lines = head.split(/[\r\n]+/, 2000).map((line) => line.trim());
  const startsAsEdn = EDN_START.test(head);
  if (startsAsEdn && /^[^\r\n]*[{,\s]:type\s/.test(head)) return 'edn';
  for (const line of lines) {
    if (LOGGED_EVENT.test(line) && !line.startsWith(';')) return 'log';
    if (BARE_EVENT.test(line)) return 'txt';
  }
  if (startsAsEdn) return 'edn';
  // A log's first events may lie far down. Anything else is left to the reader that can say what is wrong with it.
  if (/\bj(epsen)?\.[a-z]/.test(head) && /\b(INFO|WARN)\b/.test(head)) return 'log';
  if (lines.some((line) => line.startsWith('{"'))) return 'native';
  return lines.some((line) => line.startsWith('{:')) ? 'edn' : 'log';
}
