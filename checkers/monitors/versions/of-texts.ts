import type { Budget } from '../../budget.js';
import type { History } from '../../history/history.js';
import { FALSE, TRUE, type ValueId } from '../../history/values.js';
import { textOf } from '../../models/appended-text.js';
import { AMBIGUOUS, IMPOSSIBLE, type Sighting, type Version, Versions } from './versions.js';

/** The one of two explanations that is possible, or `AMBIGUOUS` if both are. */
function either(a: Sighting, b: Sighting): Sighting {
  if (a === IMPOSSIBLE) return b;
  return b === IMPOSSIBLE ? a : AMBIGUOUS;
}

/** Versions by what they hold or add. */
class Pieces<Piece> {
  private readonly versions = new Map<Piece, Version>();

  add(piece: Piece, version: Version): void {
    this.versions.set(piece, either(this.find(piece), version));
  }

  find(piece: Piece): Version {
    return this.versions.get(piece) ?? IMPOSSIBLE;
  }
}

/** The writes of one key, and the ways in which they add up to a text. */
class TextKey {
  readonly reads: { op: number; value: ValueId }[] = [];
  private readonly values = new Pieces<ValueId>();
  private readonly starts = new Pieces<string>();
  private readonly appends = new Pieces<string>();
  private readonly startLengths = new Set<number>();
  private readonly appendLengths = new Set<number>();

  constructor(private readonly versions: Versions) {}

  addPut(value: ValueId, text: string, version: Version): void {
    this.values.add(value, version);
    this.starts.add(text, version);
    this.startLengths.add(text.length);
  }

  addAppend(text: string, version: Version): void {
    this.appends.add(text, version);
    this.appendLengths.add(text.length);
  }

  /** Texts are parsed in sorted order, so that a start that they share is parsed once. */
  addSightings(): void {
    const { versions } = this;
    const { budget, history } = versions;
    const { values } = history;
    const lengths = [...this.appendLengths];
    // For each length, the sighting of that much of the text: in any way, and as ending with an append.
    const [upTo, appendedUpTo]: Sighting[][] = [[], []];
    let last = '';
    this.reads.sort((a, b) => {
      budget.tick(8);
      return values.compare(a.value, b.value);
    });
    for (const { op, value } of this.reads) {
      const text = values.isString(value) ? (values.get(value) as string) : '';
      for (let end = upTo.length === 0 ? 0 : sharedLength(last, text) + 1; end <= text.length; end++) {
        let found = IMPOSSIBLE;
        for (const length of lengths) {
          if (length > end || upTo[end - length] === IMPOSSIBLE) continue;
          found = either(found, this.sighting(this.appends.find(text.slice(end - length, end)), upTo[end - length]));
        }
        appendedUpTo[end] = found;
        upTo[end] = this.startLengths.has(end)
          ? either(found, this.sighting(this.starts.find(text.slice(0, end))))
          : found;
        budget.tick(4 + lengths.length);
      }
      last = text;
      versions.reads.add(op, either(appendedUpTo[text.length], this.sighting(this.values.find(value))));
    }
  }

  private sighting(version: Version, appendedTo?: Sighting): Sighting {
    if (version < 0) return version;
    return appendedTo === AMBIGUOUS ? AMBIGUOUS : this.versions.sighting(version, appendedTo);
  }
}

function sharedLength(a: string, b: string): number {
  if (b.startsWith(a)) return a.length;
  let length = 0;
  while (length < b.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  return length;
}

/**
 * A `kv` history with appends. A text that is read names its writes if there is just one way to make it of a put and
 * some appends. Gives `undefined` if an append adds nothing, since no text would show that.
 */
export function textVersions(history: History, init: ValueId, budget: Budget): Versions | undefined {
  const { values, columns } = history;
  const versions = new Versions(history, budget);
  const keys = new Map<Version, TextKey>();
  for (let op = 0; op < history.length; op++) {
    const f = history.name(op);
    const id = versions.key(op, history.arg(op, 0));
    const key = keys.get(id) ?? new TextKey(versions);
    if (!keys.has(id)) key.addPut(init, '', id);
    keys.set(id, key);
    const last = history.arg(op, history.argCount(op) - 1);
    const result = history.hasOutcome(op) ? columns.result[op] : TRUE;
    if (f === 'get') {
      if (history.hasOutcome(op)) key.reads.push({ op, value: result });
    } else if (f === 'append') {
      if (textOf(values, last) === '') return undefined;
      key.addAppend(textOf(values, last), versions.addWrite(op, id));
    } else if (f === 'delete') key.addPut(init, '', versions.addWrite(op, id));
    else if (f === 'put' || result === TRUE) {
      if (f === 'cas') key.reads.push({ op, value: history.arg(op, 1) });
      key.addPut(last, textOf(values, last), versions.addWrite(op, id));
    } else versions.reads.add(op, result === FALSE ? AMBIGUOUS : IMPOSSIBLE);
    budget.tick(16);
  }
  for (const key of keys.values()) key.addSightings();
  return versions;
}
