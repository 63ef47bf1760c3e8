import { RESERVED_FIELDS as FIELDS, type HistoryBuilder } from '../../checkers/history/history-builder.js';
import { jsonText } from '../../checkers/history/json-text.js';
import type { Header, Time } from '../../checkers/history/operation.js';
import { NULL, type ValueId } from '../../checkers/history/values.js';
import { InputError } from '../../checkers/input-error.js';
import { nearestName } from '../../checkers/nearest-name.js';
import { foreignRecord } from './foreign-records.js';
import { parseHeader, slipsIn } from './native-header.js';
import { PlainLines } from './plain-lines.js';
import type { ResolvedOptions } from './read-options.js';
import { CLOSE_BRACE, OPEN_BRACKET, QUOTE } from './syntax/ascii.js';
import { readJsonRecords } from './syntax/json-records.js';
import type { JsonScanner } from './syntax/json-scanner.js';
import { Keywords } from './syntax/keywords.js';
import { MISSING } from './syntax/token-cache.js';

const [PROCESS, F, ARGS, RESULT, CALL, RETURN, OBJECT, VERSION] = FIELDS.keys();
const KEYS = new Keywords(FIELDS.map((field) => `${field}":`));
const ANNOTATION = -1;
const LIKE_RESULT = ['value', 'output', 'response'];
const LIKE_OUTCOME = ['type', 'status', 'outcome'];
const MAX_KEYS_LEARNT = 1000;

const has = (fields: number, field: number): boolean => (fields & (1 << field)) !== 0;

/** Reads the native format into `builder`, and returns the header. */
export async function readNative(
  scanner: JsonScanner,
  builder: HistoryBuilder,
  options: ResolvedOptions,
): Promise<Header> {
  const reader = new NativeReader(scanner, builder, options);
  const plain = options.nilRead === 'unknown' ? undefined : new PlainLines(scanner, builder);
  await readJsonRecords(scanner, () => {
    if (plain?.read() ?? true) reader.readRecord();
  });
  if (builder.length === 0 && reader.header.empty !== true) {
    throw new InputError('the history is empty: it holds no operations');
  }
  if (options.independent && !builder.hasObjects) {
    builder.warn('--independent changes nothing here: in the native format, each operation names its own "object".');
  }
  const named = reader.objectsNamed;
  if (named > 0 && named < builder.length)
    builder.warn('Some operations name no "object", so they are checked apart from all that do.');
  if (options.nilRead === 'unknown' && builder.values.holdsString('txn')) {
    builder.warn('In the native format, --nil-read unknown leaves the reads inside a txn as they are.');
  }
  return reader.header;
}

class NativeReader {
  header: Header = {};
  objectsNamed = 0;
  private headerId: ValueId | undefined;
  private independent: boolean;
  /** The names of the operations whose null result tells nothing. */
  private readonly blindReads: ValueId[];
  /** The current operation's unknown fields: keys and values in turn. */
  private readonly annotations: ValueId[] = [];
  /** What the keys that `KEYS` does not match have turned out to be. */
  private readonly otherKeys = new Map<ValueId, number>();
  /** The first value of each field that may name an operation's object. */
  private readonly firstNames = new Map<ValueId, ValueId>();
  private readonly warned = new Set<string>();
  private readonly slips = new Map<ValueId, number>();

  constructor(
    private readonly scanner: JsonScanner,
    private readonly builder: HistoryBuilder,
    options: ResolvedOptions,
  ) {
    this.independent = options.independent === true;
    this.blindReads = options.nilRead === 'unknown' ? ['read', 'get', 'keys'].map((f) => builder.values.string(f)) : [];
  }

  readRecord(): void {
    const { scanner, builder, annotations } = this;
    let seen = 0;
    let process = NULL;
    let f = NULL;
    let args = NULL;
    let result = NULL;
    let object = MISSING;
    let call: Time | null = null;
    let end: Time | null = null;
    if (annotations.length > 0) annotations.length = 0;
    for (let more = scanner.open(CLOSE_BRACE); more; more = scanner.next(CLOSE_BRACE)) {
      const field = this.readKey();
      if (field === ANNOTATION) {
        annotations.push(scanner.value());
        continue;
      }
      if (has(seen, field)) throw new InputError(`"${FIELDS[field]}" is given twice`);
      seen |= 1 << field;
      if (field === CALL) call = scanner.time();
      else if (field === RETURN) end = scanner.time();
      else if (field === ARGS && scanner.peek() === OPEN_BRACKET) scanner.pushItems(0);
      else {
        const value = scanner.value();
        if (field === PROCESS) process = value;
        else if (field === F) f = value;
        else if (field === RESULT) result = value;
        else if (field === ARGS) args = value;
        else if (field === OBJECT) object = value;
        else break;
      }
    }
    if (has(seen, VERSION) || (seen === 0 && annotations.includes(builder.values.string('model')))) {
      this.readHeader();
      return;
    }
    if (call === null) throw this.missing(CALL, end === null ? '' : ': a completion without a call');
    if (!has(seen, F)) throw this.missing(F, '');
    if (!builder.values.isString(f)) throw new InputError('"f" must be the name of an operation');
    if (args !== NULL) throw new InputError('"args" must be a list');

    const op = builder.begin(process, f, call, scanner.stepLine);
    const { stack } = scanner;
    for (let index = 0; index < stack.length; index++) builder.addArg(stack.items[index]);
    stack.length = 0;
    if (end !== null && !(result === NULL && this.blindReads.includes(f))) builder.complete(op, result, end);
    if (end === null && result !== NULL)
      this.warnOnce('the "result" is not used, since without a "return" the outcome is unknown');
    if (object !== MISSING) {
      this.objectsNamed += Number(this.independent);
      if (this.independent) builder.setObject(op, object);
      else annotations.push(builder.values.string('object'), object);
    }
    if (annotations.length > 0) this.annotate(op, seen);
  }

  /** Reads a field's name. An annotation's name goes onto `annotations`. */
  private readKey(): number {
    const { scanner } = this;
    let field = scanner.peek() === QUOTE ? KEYS.match(scanner.view, scanner.at + 1) : -1;
    if (field >= 0) {
      scanner.at += 1 + KEYS.lengths[field];
      return field;
    }
    const key = scanner.key();
    field = this.otherKeys.get(key) ?? this.learnKey(key);
    if (field === ANNOTATION) this.annotations.push(key);
    return field;
  }

  private learnKey(key: ValueId): number {
    const name = this.builder.values.get(key) as string;
    const field = FIELDS.indexOf(name.trim().toLowerCase());
    if (this.otherKeys.size > MAX_KEYS_LEARNT) return field;
    this.otherKeys.set(key, field);
    const meant = field === ANNOTATION ? nearestName(name, FIELDS) : undefined;
    if (meant) this.slips.set(key, FIELDS.indexOf(meant));
    return field;
  }

  /** A mistyped "return" or "result" would change the verdict in silence if it were taken for an annotation. */
  private annotate(op: number, seen: number): void {
    const { annotations, builder } = this;
    for (let at = 0; at < annotations.length && this.slips.size > 0; at += 2) {
      const meant = this.slips.get(annotations[at]);
      if (meant === undefined || has(seen, meant)) continue;
      if (meant === RETURN && builder.values.isNumber(annotations[at + 1])) throw this.missing(RETURN, '');
      if (meant !== RETURN && meant !== RESULT && meant !== ARGS) continue;
      const name = jsonText(builder.values.get(annotations[at]));
      builder.warn(
        `Line ${this.scanner.stepLine}: ${name} is taken as an annotation. Did you mean "${FIELDS[meant]}"?`,
      );
      this.slips.delete(annotations[at]);
    }
    this.noteMeaningfulFields(seen);
    builder.annotate(op, builder.values.objectOf(annotations, 0, annotations.length));
  }

  /** Some annotations look meant for the checker: a result, a failure, or which of several objects was called. */
  private noteMeaningfulFields(seen: number): void {
    const { annotations, firstNames } = this;
    for (let at = 0; at < annotations.length; at += 2) {
      const [field, name] = [this.builder.values.get(annotations[at]), annotations[at + 1]];
      if (LIKE_RESULT.includes(field as string) && name !== NULL && !has(seen, RESULT))
        this.warnOnce(`"${field}" is taken as an annotation. What an operation returned goes in "result"`);
      if (
        LIKE_OUTCOME.includes(field as string) &&
        /^:?(fail|info|error|timeout|unknown)/i.test(String(this.builder.values.get(name)))
      )
        this.warnOnce(
          `"${field}" is taken as an annotation. Leave out an operation that failed, and the "return" of one that may have`,
        );
      if (field !== 'object' && (field !== 'key' || this.independent)) continue;
      if (!firstNames.has(annotations[at])) firstNames.set(annotations[at], name);
      if (firstNames.get(annotations[at]) === name) continue;
      const advice = field === 'key' ? 'put it in "args", or call it "object" and add' : 'add';
      this.warnOnce(`"${field}" is taken as an annotation. If it says what was called, ${advice} --independent`);
    }
  }

  private warnOnce(what: string): void {
    if (!this.warned.has(what)) this.builder.warn(`Line ${this.scanner.stepLine}: ${what}.`);
    this.warned.add(what);
  }

  private missing(field: number, consequence: string): InputError {
    const foreign = foreignRecord(this.builder.values, this.annotations);
    if (foreign) return new InputError(foreign);
    const slip = this.annotations.find((key, at) => at % 2 === 0 && this.slips.get(key) === field);
    const hint = slip === undefined ? '' : `. Is ${jsonText(this.builder.values.get(slip))} a slip for it?`;
    return new InputError(`"${FIELDS[field]}" is missing${consequence}${hint}`);
  }

  /** Line order means nothing, so the header may stand anywhere, and files that share one may be joined. */
  private readHeader(): void {
    const { scanner, builder } = this;
    scanner.rewind();
    const id = scanner.value();
    if (builder.values.canonical(id) === this.headerId) return;
    const header = parseHeader(builder.values.get(id) as Record<string, unknown>);
    if (this.headerId !== undefined) throw new InputError('a second header, which differs from the first');
    if ('f' in header && 'call' in header) throw new InputError('the header must be on a line of its own');
    if (header.independent === true && !this.independent) {
      if (builder.length > 0) throw new InputError('a header that says "independent" must come first');
      this.independent = true;
    }
    for (const slip of slipsIn(header)) builder.warn(slip);
    this.header = header;
    this.headerId = builder.values.canonical(id);
  }
}
