import { bisect } from '../../../../checkers/tables/bisect.js';
import { countText, numberText } from '../../phrases.js';
import { distanceOf } from '../distance.js';
import type { Drawing, DrawnOperation } from '../page-data.js';
import { type Item, isOperation } from './bar.js';
import { button, html, onKeys } from './dom.js';
import { Filters } from './filters.js';
import { Inspector } from './inspector.js';
import type { Contents } from './layout.js';
import { legendOf } from './legend.js';
import { OperationTable, operationColumn } from './operation-table.js';
import { KEYS_HELP, Timeline } from './timeline.js';
import { MARKED } from './words.js';

const STEPS_EACH_WAY = 40;

function leftOutText({ operations, annotations, summary, mark, focus, key, excerpt, reach = 0 }: Drawing): string {
  const missing = summary.operations - operations.length;
  const notes = summary.annotations - annotations.length;
  const alsoNotes = notes === 0 ? '' : countText(notes, 'annotation');
  if (missing === 0) return alsoNotes && `Left out: ${alsoNotes}.`;
  const near = mark ? MARKED[mark.word] : excerpt ? 'those above' : focus === 0 ? 'its start' : 'its end';
  const hasMoreOfKey = operations.some((one) => one.keys?.[0] === key && distanceOf(one, focus) > reach + 1);
  const held = `${numberText(operations.length)} of ${countText(summary.operations, 'operation')}`;
  const rest = `${countText(missing, 'operation')}${alsoNotes && ` and ${alsoNotes}`}`;
  return `This page holds ${held}: the nearest to ${near}${key && hasMoreOfKey ? `, and more with ${key}` : ''}. Left out: ${rest}.`;
}

/** The steps of the order around an item, and the culprit where the order ends. */
function stepsAround(item: Item, timeline: Timeline, { operations: [first], order }: Drawing): DrawnOperation[] {
  const steps = timeline.order;
  const at = bisect(steps, ({ item: other }) => {
    if (!isOperation(item)) return other.call < item.start;
    return item.step === undefined ? other.call < (item.return ?? item.call) : (other.step as number) < item.step;
  });
  const near = steps.slice(Math.max(0, at - STEPS_EACH_WAY), at + STEPS_EACH_WAY).map((bar) => bar.item);
  const endsHere = order?.horizon !== undefined && at + STEPS_EACH_WAY >= steps.length && timeline.has(first);
  return endsHere ? [...near, first] : near;
}

/** All that the page holds of the history. */
export function historySection(drawing: Drawing): HTMLElement {
  const { operations, annotations, mark, order } = drawing;
  const [first] = operations;
  const count = html('p', { class: 'aside', role: 'status' });
  const filtered = (): Contents => {
    const kept = filters.apply(operations);
    const of = kept.length < operations.length ? `${numberText(kept.length)} of ` : '';
    count.textContent = `${of}${countText(operations.length, 'operation')}`;
    return { operations: kept, annotations, hasPoints: true };
  };
  let selected: Item = first;
  const filters = new Filters(drawing, () => {
    const contents = filtered();
    timeline.show(contents);
    const near = isOperation(selected) ? selected.call : selected.start;
    const away = ({ call }: DrawnOperation): number => Math.abs(call - near);
    const [nearest] = contents.operations.toSorted((a, b) => away(a) - away(b));
    timeline.jumpTo(timeline.has(selected) || !nearest ? selected : nearest);
  });
  const inspector = new Inspector(drawing);
  const table = new OperationTable(
    drawing,
    'The order around the selection',
    [
      ['Step', ({ step }) => (step === undefined ? 'none' : numberText(step + 1))],
      ['Process', ({ process }) => process.replace(/^process /, '')],
      operationColumn(drawing),
      [
        'State after',
        ({ step, before, after, change }) => (step === undefined ? undefined : (change ?? after ?? before)),
      ],
    ],
    (operation) => timeline.select(operation),
  );
  const timeline = new Timeline(drawing, filtered(), {
    name: 'Timeline',
    isStretch: true,
    emphasised: new Set(drawing.excerpt?.ids),
    onSelect(item) {
      selected = item;
      inspector.show(item);
      table.show(stepsAround(item, timeline, drawing));
      table.select(item);
    },
  });
  timeline.select(first);
  const jump = (): void => {
    if (!timeline.has(first)) filters.admit(first);
    timeline.jumpTo(first);
  };
  onKeys(timeline.element, { c: jump });

  const leftOut = leftOutText(drawing);
  return html(
    'section',
    { class: 'history', 'aria-label': 'Timeline' },
    html(
      'div',
      { class: 'tools' },
      html('h2', {}, 'Timeline'),
      count,
      ...filters.elements,
      mark && button(`Go to ${MARKED[mark.word]}`, jump),
      ...timeline.zoomButtons(),
    ),
    leftOut && html('p', { class: 'left-out' }, leftOut),
    timeline.element,
    legendOf(drawing, { operations, annotations, hasPoints: order !== undefined }, true),
    html('div', { class: 'panes' }, inspector.element, table.element),
    html('p', { class: 'aside' }, `Bars keep the order of calls and returns, and are not to scale. ${KEYS_HELP}`),
  );
}
