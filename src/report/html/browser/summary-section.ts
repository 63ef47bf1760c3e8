import { scaleLinear } from 'd3-scale';
import { countText, numberText } from '../../phrases.js';
import type { Bin, Drawing } from '../page-data.js';
import { type Child, fill, html, onWidth, svg } from './dom.js';
import { CHARACTER_WIDTH } from './metrics.js';

const [HEIGHT, TOP, BOTTOM, LEFT] = [130, 22, 104, 56];
const FEWEST_BINS = 20;

function chartShapes({ summary, focus, reach, mark }: Drawing, width: number): Child[] {
  const { bins, events } = summary;
  const x = scaleLinear([0, bins.length], [LEFT, width - 8]).clamp(true);
  const y = scaleLinear([0, Math.max(1, ...bins.map(({ open }) => open))], [BOTTOM, TOP]);
  const atRank = (rank: number): number => x((rank * bins.length) / events);
  const area = (heightOf: (bin: Bin) => number): string =>
    `M${LEFT},${BOTTOM}${bins.map((bin, index) => `V${y(heightOf(bin))}H${x(index + 1)}`).join('')}V${BOTTOM}z`;
  const annotated = bins.map((bin, index) => (bin.isAnnotated ? `M${x(index)},${BOTTOM + 4}H${x(index + 1)}` : ''));
  const labelWidth = bins[bins.length - 1].time.length * CHARACTER_WIDTH + 40;
  const ticks = x
    .ticks(Math.min(8, width / labelWidth / 1.5))
    .filter((at) => bins[at] && x(at) + labelWidth < width + 40);
  const [from, to] = [atRank(focus - (reach ?? 0)), atRank(focus + (reach ?? 0))];
  const caption = [mark?.word, reach !== undefined && 'the part on this page'].filter(Boolean).join(', in ');
  const isLate = atRank(focus) > width / 2;
  return [
    svg('path', { class: 'known', d: area(({ open }) => open) }),
    summary.unknownOutcomes > 0 && svg('path', { class: 'unknown', d: area(({ unknown }) => unknown) }),
    svg('path', { class: 'annotated', d: annotated.join('') }),
    reach !== undefined &&
      svg('rect', { class: 'frame', x: from - 2, y: TOP - 4, width: to - from + 4, height: BOTTOM - TOP + 4 }),
    mark && svg('path', { class: 'pin', d: `M${atRank(focus)},${TOP - 6}V${BOTTOM}` }),
    svg('text', { class: 'caption', x: atRank(focus), y: 12, 'text-anchor': isLate ? 'end' : 'start' }, caption),
    ...y.domain().map((open) => svg('text', { x: LEFT - 6, y: y(open) + 4, 'text-anchor': 'end' }, numberText(open))),
    svg('text', { x: 8, y: HEIGHT - 6 }, 'time'),
    ...ticks.map((at) => svg('text', { x: x(at), y: HEIGHT - 6 }, bins[at].time)),
  ];
}

function chartOf(drawing: Drawing): HTMLElement {
  const { binsKey, bins } = drawing.summary;
  const caption = [
    `The most operations open at once${binsKey ? ` on ${binsKey}` : ''}, from the first event to the last.`,
    bins.some(({ unknown }) => unknown > 0) && 'The lower, dashed part has no known outcome, and stays open for good.',
    bins.some(({ isAnnotated }) => isAnnotated) && 'The line beneath shows where there are annotations.',
  ];
  const chart = svg('svg', { class: 'chart', height: HEIGHT, role: 'img', 'aria-label': caption[0] });
  const figure = html('figure', {}, chart, html('figcaption', { class: 'aside' }, caption.filter(Boolean).join(' ')));
  onWidth(figure, (width) => fill(chart, chartShapes(drawing, width)));
  return figure;
}

/** Figures for the whole history, however little of it the page holds. */
export function summarySection(drawing: Drawing): HTMLElement {
  const { model, operations, processes, unknownOutcomes, mostOpen, names, bins } = drawing.summary;
  const others = operations - names.reduce((sum, [, count]) => sum + count, 0);
  const mix = [
    ...names.map(([name, count]) => `${numberText(count)} ${name}`),
    others > 0 && countText(others, 'other'),
  ];
  const facts = [
    `${countText(operations, 'operation')} by ${countText(processes, 'process', 'processes')}, against the model ${model}`,
    names.length > 1 ? `: ${mix.filter(Boolean).join(', ')}. ` : '. ',
    unknownOutcomes > 0 && `${numberText(unknownOutcomes)} of unknown outcome. `,
    mostOpen > 1 ? `Up to ${numberText(mostOpen)} were open at once.` : 'No two overlapped.',
  ];
  return html(
    'section',
    { class: 'summary', 'aria-label': 'The whole history' },
    html('h2', {}, 'The whole history'),
    html('p', {}, ...facts),
    bins.length >= FEWEST_BINS && chartOf(drawing),
  );
}
