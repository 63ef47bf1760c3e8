import { escapeMarkup } from '../../report/safe-text.js';
import { type Chart, type Line, timesText, wholeText } from './section.js';

const WIDTH = 860;
const HEIGHT = 340;
const PLOT = { left: 60, right: 555, top: 14, bottom: 292 };
const LEGEND_LEFT = PLOT.right + 24;
const LEGEND_ROW = 24;
const MOST_TICKS = 8;

/** From the figures to the picture's coordinates. */
interface Scale {
  x(value: number): string;
  y(value: number): string;
}

function ticks(first: number, last: number, step: number): number[] {
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
}

/** The least of 0.5, 1, 2, 5, 10… that reaches `top` in few enough ticks. */
function tickStep(top: number): number {
  for (let unit = 0.5; ; unit *= 10) {
    const step = [unit, 2 * unit, 4 * unit].find((candidate) => top / candidate <= MOST_TICKS);
    if (step !== undefined) return step;
  }
}

function axes({ lines, xLabel }: Chart): { scale: Scale; markup: string[] } {
  const points = lines.flatMap((line) => line.points);
  const powers = points.map(({ x }) => Math.log2(x));
  const least = Math.floor(Math.min(...powers));
  const most = Math.max(least + 1, Math.ceil(Math.max(...powers)));
  const highest = Math.max(1, ...points.map(({ y, spread }) => spread?.[1] ?? y));
  const step = tickStep(highest);
  const top = step * Math.ceil(highest / step);
  const { left, right, bottom } = PLOT;
  const scale: Scale = {
    x: (value) => (left + ((right - left) * (Math.log2(value) - least)) / (most - least)).toFixed(1),
    y: (value) => (bottom - ((bottom - PLOT.top) * value) / top).toFixed(1),
  };
  const rule = (kind: string, value: number): string =>
    `<path class="${kind}" d="M${left} ${scale.y(value)}H${right}"/>`;
  const markup = [
    ...ticks(0, top, step).flatMap((value) => [
      rule('grid', value),
      `<text x="${left - 10}" y="${scale.y(value)}" dy="4" text-anchor="end">${value}×</text>`,
    ]),
    rule('baseline', 1),
    ...ticks(least, most, Math.ceil((most - least) / MOST_TICKS)).map(
      (power) =>
        `<text x="${scale.x(2 ** power)}" y="${bottom + 20}" text-anchor="middle">${wholeText(2 ** power)}</text>`,
    ),
    `<text x="${(left + right) / 2}" y="${HEIGHT - 6}" text-anchor="middle">${escapeMarkup(xLabel)}</text>`,
    `<text transform="translate(12 ${(PLOT.top + bottom) / 2}) rotate(-90)" text-anchor="middle">speed-up over sequential</text>`,
  ];
  return { scale, markup };
}

function lineMarkup({ name, points, isPublished }: Line, index: number, { x, y }: Scale): string[] {
  const legendY = PLOT.top + 10 + index * LEGEND_ROW;
  return [
    `<g class="line line-${index}${isPublished ? ' published' : ''}">`,
    `<polyline points="${points.map((point) => `${x(point.x)},${y(point.y)}`).join(' ')}"/>`,
    ...points.flatMap(({ x: count, spread }) =>
      spread ? `<path d="M${x(count)} ${y(spread[0])}V${y(spread[1])}"/>` : [],
    ),
    ...points.map(
      (point) =>
        `<circle cx="${x(point.x)}" cy="${y(point.y)}" r="3.5">` +
        `<title>${escapeMarkup(name)}: ${timesText(point.y)} at ${wholeText(point.x)}</title></circle>`,
    ),
    `<path d="M${LEGEND_LEFT} ${legendY}h28"/>`,
    '</g>',
    `<text x="${LEGEND_LEFT + 36}" y="${legendY}" dy="4">${escapeMarkup(name)}</text>`,
  ];
}

export function chartMarkup(chart: Chart, title: string): string {
  const { scale, markup } = axes(chart);
  return [
    `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${escapeMarkup(title)}">`,
    ...markup,
    ...chart.lines.flatMap((line, index) => lineMarkup(line, index, scale)),
    '</svg>',
  ].join('\n');
}
