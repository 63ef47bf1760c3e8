import { InputError } from '../../checkers/input-error.js';
import { BARE_EVENT, COLOUR, LOG_LINE, LOGGED_EVENT } from './jepsen/line-patterns.js';
import type { Format } from './read-options.js';
import { EmptyHistory } from './reading.js';
import { CLOSE_BRACE } from './syntax/ascii.js';
import type { JsonScanner } from './syntax/json-scanner.js';

const HEAD_BYTES = 1 << 16;
const LINE_HEAD_BYTES = 1024;

/** An object whose first key is a string, unless no colon follows, as in EDN. */
const JSON_START = /^\{\s*"(?![^"]*"\s+[^:\s])/;
/** Comments and fences. In EDN, `#` also starts a tag. */
const ASIDE = /(?:\s+|(?:\/\/|#(?![\w:][^\r\n]*\{)|```|~~~)[^\r\n]*|\/\*[\s\S]*?\*\/)/y;
const FENCED = /^\s*(?:```|~~~)[\w-]*\s*[[{]/m;
const EDN_START = /^(?:;|(?:[[(][\s,]*){0,4}(?:[{;\])]|#[\w:]|$|[[(]\s*:?\w+[\s,]+:\w))/;
const EDN_EVENT = /(?:type"?|\d)[\s,]+[:"](?:invoke|info)\b/i;
const LOG_FIELDS = ['@timestamp', 'logger_name'];

export interface Detected {
  format: Format;
  /** If false, the file shows no sign of a history, and `format` only says which reader can best say what is wrong. */
  isSure: boolean;
}

/** Recognises the format by the start of the file, and leaves the scanner at its first byte that is not white space. */
export async function detectFormat(scanner: JsonScanner): Promise<Detected> {
  let detected: Detected | undefined;
  await scanner.run(() => {
    scanner.requireWhole(scanner.at + HEAD_BYTES);
    const head = scanner.bytes.toString('latin1', scanner.at, Math.min(scanner.end, scanner.at + HEAD_BYTES));
    const start = afterAsides(head, 0);
    const first = head[start] === '[' ? afterAsides(head, start + 1) : start;
    const isJson = JSON_START.test(head.slice(first));
    scanner.at += isJson ? first : 0;
    detected = isJson ? detectJson(scanner) : detectText(head.slice(start));
    scanner.rewind();
    return false;
  });
  if (detected === undefined) throw new EmptyHistory('the file is empty');
  return detected;
}

function afterAsides(head: string, from: number): number {
  let at = from;
  for (ASIDE.lastIndex = at; ASIDE.test(head); ) at = ASIDE.lastIndex;
  return at;
}

/** Goes by the fields of the first object. */
function detectJson(scanner: JsonScanner): Detected {
  const fields = new Set<string>();
  for (let more = scanner.open(CLOSE_BRACE); more; more = scanner.next(CLOSE_BRACE)) {
    const field = String(scanner.values.get(scanner.key())).toLowerCase().replace(/^:/, '');
    if (field === 'linpoint' || field === 'call' || field === 'return') return { format: 'native', isSure: true };
    fields.add(field);
    scanner.skip();
  }
  if (fields.has('type') && (fields.has('f') || fields.has('process'))) return { format: 'json', isSure: true };
  if (['kind', 'id', 'value'].every((field) => fields.has(field)))
    return { format: 'native', isSure: fields.has('clientid') };
  if (fields.has('process') && fields.has('value')) return { format: 'json', isSure: false };
  if (LOG_FIELDS.some((field) => fields.has(field))) return { format: 'log', isSure: fields.has('logger_name') };
  return { format: 'native', isSure: fields.has('model') && fields.size <= 3 };
}

function detectText(head: string): Detected {
  const startsAsEdn = EDN_START.test(head);
  if (startsAsEdn && /^[^\r\n]*[{,\s]:type\s+:(invoke|info)/.test(head)) return { format: 'edn', isSure: true };
  let stray: Format | undefined;
  for (const [whole] of head.matchAll(/\S[^\r\n]*/g)) {
    const line = whole.slice(0, LINE_HEAD_BYTES).replace(COLOUR, '');
    if (LOGGED_EVENT.test(line) && !line.startsWith(';')) return { format: 'log', isSure: true };
    if (BARE_EVENT.test(line)) return { format: 'txt', isSure: true };
    // A log's first event may lie far down.
    if (!startsAsEdn && LOG_LINE.test(line)) return { format: 'log', isSure: true };
    stray ??= JSON_START.test(line.replace(/^\[\s*/, '')) ? 'native' : line.startsWith('{:') ? 'edn' : undefined;
  }
  if (startsAsEdn) return { format: 'edn', isSure: EDN_EVENT.test(head) };
  if (FENCED.test(head))
    throw new InputError('the file looks like Markdown: keep only the block of code that holds the history');
  return { format: stray ?? 'log', isSure: false };
}
