import type { ValueId } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { MAX_OTHER_LINES } from '../limits.js';
import type { EdnScanner } from '../syntax/edn-scanner.js';
import type { Calls } from './calls.js';
import { FAIL, INFO, JepsenEvent, TYPES } from './events.js';
import { BARE_EVENT, BARE_START, COLOUR, LOGGED_EVENT, LOGGED_START, RUN_BOUNDARY } from './line-patterns.js';
import { WrittenValue } from './written-value.js';

/** An event's value starts within this many bytes of the start of its line. */
const HEAD_BYTES = 1024;
const SHORTEST_LOG_LINE = 'j.util 0'.length;
const MAX_LABELS_KEPT = 10_000;

/**
 * Reads `history.txt` or `jepsen.log`, where an event is a line of process, type, operation, value and error.
 * In a log only the lines of Jepsen's own logger count, since the analysis after the run prints events again.
 */
export function readLineEvents(scanner: EdnScanner, calls: Calls, format: 'txt' | 'log'): Promise<void> {
  const reader = new LineReader(scanner, calls);
  let [events, otherLines] = [0, 0];
  return scanner.run(() => {
    const end = scanner.lineEnd();
    scanner.budget.tick(16);
    if (format === 'txt') reader.readTextLine(end);
    else if (end - scanner.at >= SHORTEST_LOG_LINE) reader.readLogLine(end);
    scanner.at = end;
    otherLines = calls.events === events ? otherLines + 1 : 0;
    events = calls.events;
    if (otherLines > MAX_OTHER_LINES)
      throw new InputError(`past the limit of ${MAX_OTHER_LINES} lines in a row with no event`);
    return true;
  });
}

class LineReader {
  private readonly event = new JepsenEvent();
  private readonly value: WrittenValue;
  /** Whether the last event had an error after its value, which may run on over more lines. */
  private inError = false;
  private runEndLine = 0;
  /** Processes and operations, by how they are written. */
  private readonly labels = new Map<string, ValueId>();

  constructor(
    private readonly scanner: EdnScanner,
    private readonly calls: Calls,
  ) {
    this.value = new WrittenValue(scanner);
  }

  readTextLine(end: number): void {
    const head = this.head(end);
    const match = BARE_EVENT.exec(head);
    if (match) this.readEvent(match, end);
    else if (LOGGED_EVENT.test(head)) throw new InputError('this is a line of jepsen.log: try --format log');
    else if (BARE_START.test(head)) throw damaged();
    else if (this.calls.events > 0 && !this.inError && !/^([;#]|```|~~~)/.test(head)) throw damaged();
  }

  readLogLine(lineEnd: number): void {
    let end = lineEnd;
    let head = this.head(end);
    if (head.startsWith('{"') || head.includes('\x1b')) {
      end = this.unwrap(head, end);
      head = this.head(end);
    }
    const match = LOGGED_EVENT.exec(head);
    if (match) {
      if (this.runEndLine > 0) {
        throw new InputError(
          `the log holds a second run, after the one that ends on line ${this.runEndLine}: split it`,
        );
      }
      this.readEvent(match, end);
    } else if (LOGGED_START.test(head)) throw damaged();
    else if (this.calls.events > 0 && RUN_BOUNDARY.test(head)) this.runEndLine ||= this.scanner.line;
  }

  /** Latin-1 has a character for each byte, so that an index in the head is an offset in the line. */
  private head(end: number): string {
    const { bytes, at } = this.scanner;
    return bytes.toString('latin1', at, Math.min(end, at + HEAD_BYTES));
  }

  /** Rewrites a coloured line, or one that `--logging-json` wrote, as a plain one. That is shorter: returns its end. */
  private unwrap(head: string, end: number): number {
    const { bytes, at } = this.scanner;
    if (head.startsWith('{"')) {
      const line = this.scanner.text(at, end);
      return /"jepsen\.(util|print|core)"/.test(line) ? at + bytes.write(plainLogLine(line), at, end - at) : at;
    }
    return at + bytes.write(bytes.toString('latin1', at, end).replace(COLOUR, ''), at, 'latin1');
  }

  private readEvent(match: RegExpExecArray, end: number): void {
    const { scanner, event } = this;
    const { 0: whole, 1: process, 2: type, 3: f } = match;
    const valueStart = scanner.at + match.index + whole.length;
    if (valueStart === end) throw new InputError('cut off where the value should be');
    event.process = this.labels.get(process) ?? this.learn(process);
    event.type = TYPES.indexOf(type.toLowerCase());
    event.f = this.labels.get(f) ?? this.learn(f);
    event.line = scanner.line;
    this.value.liesAt(valueStart, end);
    this.calls.add(event, this.value);
    this.inError = event.type === FAIL || event.type === INFO || this.value.isFollowed;
  }

  private learn(written: string): ValueId {
    const id = /^\d+$/.test(written) ? this.scanner.values.number(Number(written)) : this.nameOf(written);
    if (this.labels.size === MAX_LABELS_KEPT) this.labels.clear();
    this.labels.set(written, id);
    return id;
  }

  private nameOf(written: string): ValueId {
    const name = written.replace(/^:|^"|"$/g, '');
    const bytes = /[\x80-\xff]/.test(name) ? Buffer.from(name, 'latin1') : undefined;
    return this.scanner.values.string(bytes ? this.scanner.decoder.decode(bytes, 0, bytes.length) : name);
  }
}

function plainLogLine(line: string): string {
  let entry: { logger_name?: unknown; message?: unknown };
  try {
    entry = JSON.parse(line);
  } catch {
    throw new InputError('cut off or damaged: the line is not JSON');
  }
  const plain = `${entry.logger_name}: ${entry.message}`;
  if (/[\ud800-\udfff]/u.test(plain)) throw new InputError('the line is not valid text');
  return plain;
}

function damaged(): InputError {
  return new InputError('cut off or damaged: an event is a process, a type such as :ok, an operation and a value');
}
