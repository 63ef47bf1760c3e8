import { MAX_DEPTH } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import * as ascii from '../syntax/ascii.js';
import { closerOf, type EdnScanner } from '../syntax/edn-scanner.js';
import { Keywords } from '../syntax/keywords.js';
import type { Calls } from './calls.js';
import { EventFields, FIELDS } from './event-fields.js';

const { CLOSE_BRACE, COLON, COMMA, SPACE, HASH, isDigit, OPEN_BRACE } = ascii;

const KEYS = new Keywords([...FIELDS, 'time', 'index'].map((field) => `${field} `));
const TUPLE_FIELDS = ['process', 'type', 'f', 'value'].map((field) => FIELDS.indexOf(field));

/** Reads Jepsen's events as EDN maps, in a vector or list or one after another. */
export async function readEdnEvents(scanner: EdnScanner, calls: Calls): Promise<void> {
  const fields = new EventFields(scanner, calls);
  const enclosing: { closer: number; line: number }[] = [];
  await scanner.run(() => {
    const byte = scanner.peek();
    const closer = closerOf(byte);
    if (byte === OPEN_BRACE) readMap(scanner, fields);
    else if (closer !== 0) {
      scanner.at++;
      const first = scanner.token();
      scanner.requireWhole(scanner.at + 1);
      if (isDigit(first) || first === COLON) readTuple(scanner, fields, closer);
      else if (enclosing.push({ closer, line: scanner.stepLine }) > MAX_DEPTH) {
        throw new InputError(`brackets are nested deeper than the limit of ${MAX_DEPTH}`);
      }
    } else if (byte === enclosing.at(-1)?.closer) {
      scanner.at++;
      enclosing.pop();
    } else if (!scanner.passTrivia(0) && !scanner.passFence()) {
      // A record's tag, or a map's namespace, says nothing about the event that follows.
      if (byte !== HASH || scanner.tag() === '') {
        scanner.rewind();
        scanner.fail('an event');
      }
      if (closerOf(scanner.token()) === 0) scanner.fail('an event');
    }
    return true;
  });
  if (enclosing.length > 0) {
    throw new InputError(`cut off: the bracket that opens on line ${enclosing[0].line} never closes`, scanner.stepLine);
  }
}

function readMap(scanner: EdnScanner, fields: EventFields): void {
  fields.begin();
  const { bytes, view } = scanner;
  // The usual keys are known by their bytes, with the comma and the spaces that Clojure prints around them.
  for (let at = scanner.at + 1; ; at = scanner.at) {
    if (bytes[at] === COMMA && bytes[at + 1] === SPACE) at += 2;
    const known = bytes[at] === COLON ? KEYS.match(view, at + 1) : -1;
    scanner.at = known < 0 ? at : at + 1 + KEYS.lengths[known];
    if (known >= FIELDS.length) scanner.skip();
    else if (known >= 0) fields.read(known);
    else if (scanner.hasItem(CLOSE_BRACE)) fields.read(fields.fieldNamed(readKey(scanner)));
    else break;
  }
  if (!fields.hasType) readNamespacedMap(scanner, fields);
  fields.end();
}

/** `:op/type` stands for `:type` only where there is no plain `:type`, or `:error/type` would too. */
function readNamespacedMap(scanner: EdnScanner, fields: EventFields): void {
  scanner.rewind();
  fields.begin();
  for (scanner.at++; scanner.hasItem(CLOSE_BRACE); ) {
    const key = String(scanner.values.get(readKey(scanner)));
    fields.read(FIELDS.indexOf(key.slice(key.indexOf('/') + 1)));
  }
}

/** A map in a key's place is the next event, after one that was cut off. */
function readKey(scanner: EdnScanner): number {
  if (scanner.bytes[scanner.at] === OPEN_BRACE) scanner.fail('a key or "}"');
  return scanner.name();
}

/** Early Knossos histories write an event as `[process type f value]`. */
function readTuple(scanner: EdnScanner, fields: EventFields, closer: number): void {
  fields.begin();
  for (const field of TUPLE_FIELDS) fields.read(field);
  while (scanner.hasItem(closer)) scanner.skip();
  fields.end();
}
