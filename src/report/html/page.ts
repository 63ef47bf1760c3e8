import { shortened } from '../phrases.js';
import type { Evidence, Report } from '../report.js';
import { safeLine, safeText } from '../safe-text.js';
import { documentOf } from './document.js';
import { drawingOf } from './drawing.js';
import { bytesOf } from './embedded.js';
import { interleavingOf } from './interleaving.js';
import type { Detail, Entry, Index, Outcome } from './page-data.js';
import { smaller } from './shrink.js';
import { type AnyAnswer, type Story, storyOf } from './story.js';
import { plainWording, type Wording } from './wording.js';

/** With the script and the text for a browser that runs none, these stay under 5,000,000. */
const BYTES_FOR_DETAILS = 3_000_000;
const BYTES_FOR_ENTRIES = { passes: 300_000, others: 900_000 };

const PASS_WEIGHT = 8;
/** Each time this many more have been added, the next one's claim to room is smaller. */
const EQUALS = 20;
const TIGHTENING = 0.85;
const LONGEST_SENTENCE = 1000;
const LONGEST_TEXT = 20_000;
const MOST_NOTES = 60;

interface Held {
  detail: Detail | undefined;
  bytes: number;
  /** It may take the page's allowance divided by this. */
  weight: number;
}

/** What a caller may say in its own words. */
export interface Overrides {
  story?: Story;
  wording?: Wording;
}

const clipped = (text: string): string => shortened(text, LONGEST_SENTENCE);

/** Collects reports for one page. It keeps no history, and shrinks what it has drawn as more comes. */
export class Page {
  private readonly index: Index = {
    entries: [],
    tally: { violation: 0, error: 0, unknown: 0, linearizable: 0 },
    unlisted: 0,
  };
  private readonly held: Held[] = [];
  private readonly listed = { passes: { count: 0, bytes: 0 }, others: { count: 0, bytes: 0 } };
  private allowance = BYTES_FOR_DETAILS;
  private bytes = 0;

  /** `onFault` is told of a report that could be listed, but not drawn. */
  constructor(private readonly onFault: (name: string, error: unknown) => void) {}

  add(report: Report, overrides: Overrides = {}): void {
    this.index.tally[report.answer.verdict]++;
    const parent = this.index.entries.length;
    const isListed = this.list(report, overrides);
    for (const failure of report.failures ?? []) this.list(failure, {}, isListed ? parent : undefined);
  }

  addError(name: string, message: string): void {
    this.index.tally.error++;
    const [sentence, ...notes] = safeText(message).split('\n').slice(0, MOST_NOTES).map(clipped);
    const entry: Entry = {
      name: clipped(safeLine(name)),
      outcome: 'error',
      heading: 'not checked',
      facts: '',
      sentence,
    };
    this.hold(entry, () => ({ notes, text: '' }));
  }

  html(): string {
    return documentOf(
      this.index,
      this.held.map(({ detail }) => detail),
    );
  }

  private list(report: Report, overrides: Overrides, parent?: number): boolean {
    const { name, answer, command, evidence, text } = report;
    const story = overrides.story ?? storyOf(report);
    const entry: Entry = {
      name: clipped(safeLine(name)),
      outcome: answer.verdict,
      heading: clipped(story.heading),
      facts: clipped(story.facts),
      sentence: clipped(story.sentence),
      command,
      parent,
    };
    return this.hold(entry, (bytes) => {
      const notes = story.notes.slice(0, MOST_NOTES).map(clipped);
      const words = { notes, text: shortened(safeText(text), LONGEST_TEXT) };
      try {
        return { ...words, ...pictures(answer as AnyAnswer, evidence, overrides.wording, bytes, notes) };
      } catch (error) {
        this.onFault(name, error);
        notes.push(clipped(`It could not be drawn: ${safeLine(String(error))}`));
        return words;
      }
    });
  }

  private hold(entry: Entry, detailIn: (bytes: number) => Detail): boolean {
    const kind = kindOf(entry.outcome);
    const listed = this.listed[kind];
    const entryBytes = bytesOf(entry);
    if (listed.bytes + entryBytes > BYTES_FOR_ENTRIES[kind]) {
      this.index.unlisted++;
      return false;
    }
    const weight = (kind === 'passes' ? PASS_WEIGHT : 1) * (1 + Math.floor(listed.count / EQUALS));
    listed.bytes += entryBytes;
    listed.count++;
    this.index.entries.push(entry);
    const isAlone = this.held.length === 0;
    const detail = detailIn(isAlone ? this.allowance : this.allowance / weight);
    const held = { detail, bytes: bytesOf(detail), weight };
    this.held.push(held);
    this.bytes += held.bytes;
    if (this.allowance < BYTES_FOR_DETAILS) this.squeeze(held, this.allowance / weight);
    if (isAlone) this.squeeze(held, BYTES_FOR_DETAILS);
    while (this.bytes > BYTES_FOR_DETAILS) {
      this.allowance *= TIGHTENING;
      for (const other of this.held) this.squeeze(other, this.allowance / other.weight);
    }
    return true;
  }

  private squeeze(held: Held, most: number): void {
    this.bytes -= held.bytes;
    while (held.detail && held.bytes > most) {
      held.detail = smaller(held.detail);
      held.bytes = held.detail ? bytesOf(held.detail) : 0;
    }
    this.bytes += held.bytes;
  }
}

const kindOf = (outcome: Outcome): 'passes' | 'others' => (outcome === 'linearizable' ? 'passes' : 'others');

function pictures(
  answer: AnyAnswer,
  evidence: Evidence | undefined,
  wording: Wording | undefined,
  bytes: number,
  notes: string[],
): Pick<Detail, 'drawing' | 'interleaving'> {
  const interleaving = interleavingOf(answer);
  if (!evidence?.history.length) return { interleaving };
  return {
    interleaving,
    drawing: drawingOf(evidence, answer, wording ?? plainWording(evidence.history), bytes, notes),
  };
}
