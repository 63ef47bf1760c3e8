import { NULL, type ValueId } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import type { EdnScanner } from '../syntax/edn-scanner.js';
import type { JsonScanner } from '../syntax/json-scanner.js';
import { MISSING } from '../syntax/token-cache.js';
import type { Calls } from './calls.js';
import { JepsenEvent, OK, plainName, TYPES, typeNamed } from './events.js';
import { WrittenValue } from './written-value.js';

/** The fields that mean something. */
export const FIELDS = ['type', 'process', 'f', 'key', 'value'];
const [TYPE, PROCESS, F, KEY] = FIELDS.keys();
const IGNORED = -1;
const LIKE_KEY = ['k', 'object', 'register'];

const MAX_NAMES_KEPT = 1000;

/** Gathers an event from its fields, in EDN or JSON. */
export class EventFields {
  private readonly event = new JepsenEvent();
  private readonly value: WrittenValue;
  private seen = 0;
  private readonly typeNames: ValueId[];
  private readonly fields = new Map<ValueId, number>();

  constructor(
    private readonly scanner: EdnScanner | JsonScanner,
    private readonly calls: Calls,
  ) {
    this.value = new WrittenValue(scanner);
    this.typeNames = TYPES.map((type) => scanner.values.string(type));
  }

  get hasType(): boolean {
    return (this.seen & (1 << TYPE)) !== 0;
  }

  begin(): void {
    const { event } = this;
    this.seen = 0;
    event.process = NULL;
    event.f = NULL;
    event.key = MISSING;
    event.line = this.scanner.stepLine;
    this.value.liesAt(0, 0);
  }

  fieldNamed(key: ValueId): number {
    let field = this.fields.get(key);
    if (field === undefined) {
      const name = plainName(this.scanner.values.get(key));
      field = FIELDS.indexOf(name);
      if (this.fields.size >= MAX_NAMES_KEPT) return field;
      this.fields.set(key, field);
      if (LIKE_KEY.includes(name))
        this.calls.warnings.push(`The field :${name} is not used. If it names a call's key, call it :key.`);
    }
    return field;
  }

  /** Reads what follows the field's name. */
  read(field: number): void {
    const { scanner, event } = this;
    if (field === IGNORED) {
      scanner.skip();
      return;
    }
    if (this.seen & (1 << field)) throw new InputError(`"${FIELDS[field]}" is given twice`);
    this.seen |= 1 << field;
    if (field === TYPE) event.type = this.readType();
    else if (field === PROCESS) event.process = scanner.name();
    else if (field === F) event.f = scanner.name();
    else if (field === KEY) event.key = scanner.keyValue();
    else this.readValue();
  }

  end(): void {
    if (!this.hasType) throw new InputError('this is no event of a Jepsen history: it has no "type"');
    this.calls.add(this.event, this.value);
  }

  private readType(): number {
    const name = this.scanner.name();
    const type = this.typeNames.indexOf(name);
    return type >= 0 ? type : typeNamed(String(this.scanner.values.get(name)));
  }

  /** The value of a call or its success is needed, so it is read at once rather than passed and read again. */
  private readValue(): void {
    const { scanner, event } = this;
    const start = scanner.at;
    const isNeeded = this.hasType && event.type <= OK;
    const id = isNeeded ? scanner.value() : MISSING;
    if (!isNeeded) scanner.skip();
    this.value.liesAt(start, scanner.at, id);
  }
}
