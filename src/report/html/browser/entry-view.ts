import type { Detail, Drawing, Entry } from '../page-data.js';
import { commandView } from './command-view.js';
import { type Child, classes, html } from './dom.js';
import { excerptSection } from './excerpt-section.js';
import { historySection } from './history-section.js';
import { InterleavingSection } from './interleaving-section.js';
import { racesSection } from './races-section.js';
import { summarySection } from './summary-section.js';
import { MARKS } from './words.js';

const NO_ROOM = 'This page lists too many results to draw them all. Check this one by itself to see its timeline.';
/** A history this small is shown well enough by an excerpt that is all of it. */
const MOST_WITHOUT_TIMELINE = 40;

function answerView(
  { name, outcome, heading, facts, sentence, command }: Entry,
  notes: readonly string[],
): HTMLElement {
  return html(
    'header',
    {},
    html(
      'h1',
      {},
      html('span', { class: 'verdict' }, `${MARKS[outcome]} ${heading[0].toUpperCase()}${heading.slice(1)}`),
      ' ',
      html('span', { class: 'name' }, name),
      ' ',
      html('span', { class: 'aside' }, facts),
    ),
    html('p', { class: 'sentence' }, sentence),
    ...notes.map((note) => html('p', { class: classes({ note: true, code: note.startsWith(' ') }) }, note)),
    command && commandView(command),
  );
}

function drawingViews(drawing: Drawing, outcome: Entry['outcome']): [first: Child[], later: Child[]] {
  const { excerpt, summary, operations } = drawing;
  const isAll = excerpt?.ids.length === summary.operations && operations.length <= MOST_WITHOUT_TIMELINE;
  const timeline = !isAll && historySection(drawing);
  const whole = summarySection(drawing);
  if (!excerpt) return [[timeline], [whole]];
  const first = excerptSection(drawing, excerpt, isAll);
  return outcome === 'unknown' ? [[whole, first], [timeline]] : [[first], [timeline, whole]];
}

/** The answer, then the evidence, from the smallest to the largest. */
export function entryView(entry: Entry, detail: Detail | undefined, failures?: HTMLElement): HTMLElement {
  const { notes = [NO_ROOM], text, drawing, interleaving } = detail ?? {};
  const [first, later] = drawing ? drawingViews(drawing, entry.outcome) : [[], []];
  return html(
    'article',
    { class: entry.outcome },
    answerView(entry, notes),
    failures,
    ...first,
    interleaving && interleaving.steps.length > 0 && new InterleavingSection(interleaving).element,
    interleaving && interleaving.races.length > 0 && racesSection(interleaving),
    ...later,
    text && html('details', { class: 'as-text' }, html('summary', {}, 'The report as text'), html('pre', {}, text)),
  );
}
