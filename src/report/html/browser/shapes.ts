import type { ScaleLinear } from 'd3-scale';
import { bisect } from '../../../../checkers/tables/bisect.js';
import type { Drawing } from '../page-data.js';
import { type Bar, type Item, isMarked, isOperation, type Lane } from './bar.js';
import { type Child, classes, svg } from './dom.js';
import { ownerOf } from './lanes.js';
import { type Layout, xOfRank } from './layout.js';
import { BAR_HEIGHT, BAR_TOP, CHARACTER_WIDTH, FONT_SIZE, LABEL_PADDING, LANE_HEIGHT } from './metrics.js';
import { cutTo } from './words.js';

/** Labels shrink with the zoom down to this, and are then cut. */
export const SMALLEST_READABLE_ZOOM = 0.8;
/** Narrower bars go into one path, so that ten thousand draw as fast as a hundred. */
const NARROWEST_OWN_SHAPE = 14;
const SMALLEST_ZOOM_WITH_ORDER = 0.12;
const TIE_INSET = 30;
const OFF_SCREEN = 20;

/** What is to be drawn, and the window on it. */
export interface Scene {
  drawing: Drawing;
  layout: Layout;
  /** From the layout to the screen. Its range is what is in view. */
  x: ScaleLinear<number, number>;
  zoom: number;
  /** The first lane in view, and the one after the last. */
  lanes: [number, number];
  selected: Item | undefined;
  /** Operations that stand out. */
  emphasised: ReadonlySet<number>;
}

const topOf = ({ lane }: Bar): number => lane * LANE_HEIGHT + BAR_TOP;
const bottomOf = (bar: Bar): number => topOf(bar) + BAR_HEIGHT;

/** A browser draws a dashed line dash by dash, even far outside the window. */
function clamped({ x }: Scene, position: number): number {
  const [left, right] = x.range();
  return Math.max(left - OFF_SCREEN, Math.min(right + OFF_SCREEN, x(position)));
}

function barsInView({ bars }: Lane, { x }: Scene): Bar[] {
  const [from, to] = x.domain();
  return bars.slice(
    bisect(bars, (bar) => (bar.tail ?? bar.room) < from),
    bisect(bars, (bar) => bar.start <= to),
  );
}

function labelShape(bar: Bar, scene: Scene): SVGTextElement {
  const size = Math.max(SMALLEST_READABLE_ZOOM, Math.min(1, scene.zoom));
  // The label of a bar that begins out of view stays in view.
  const start = Math.max(scene.x.range()[0], scene.x(bar.start)) + size * LABEL_PADDING;
  const characters = Math.floor((scene.x(bar.room) - start) / (size * CHARACTER_WIDTH));
  const place = { x: start, y: topOf(bar) + BAR_HEIGHT / 2, 'font-size': size * FONT_SIZE };
  return svg('text', place, cutTo(bar.label, characters));
}

function barShape(bar: Bar, scene: Scene): SVGGElement {
  const { item, tail } = bar;
  const [start, end, top] = [clamped(scene, bar.start), clamped(scene, bar.end), topOf(bar)];
  const box = svg('rect', { x: start, y: top, width: Math.max(3, end - start), height: BAR_HEIGHT, rx: 3 });
  const label = labelShape(bar, scene);
  if (!isOperation(item)) {
    // Only a colour passes: a paint could name an address.
    const { background = '', text = '' } = item.colours ?? {};
    if (CSS.supports('color', background)) box.style.fill = background;
    if (CSS.supports('color', text)) label.style.fill = text;
  }
  const kinds = classes({
    bar: true,
    annotation: !isOperation(item),
    open: tail !== undefined,
    emphasised: isOperation(item) && scene.emphasised.has(item.id),
    marked: isMarked(bar, scene.drawing),
    selected: item === scene.selected,
  });
  const [middle, tip] = [top + BAR_HEIGHT / 2, clamped(scene, tail ?? 0)];
  return svg(
    'g',
    { class: kinds },
    svg('title', {}, `${ownerOf(bar)}: ${isOperation(item) ? item.label : item.text}`),
    box,
    tail !== undefined && svg('path', { class: 'tail', d: `M${end},${middle}H${tip}` }),
    tail !== undefined && svg('path', { class: 'tip', d: `M${tip - 5},${middle - 4}l5,4l-5,4` }),
    label,
  );
}

function barShapes(scene: Scene): Child[] {
  const { layout, x, drawing } = scene;
  const [plain, special]: SVGGElement[][] = [[], []];
  let slivers = '';
  for (const bar of layout.lanes.slice(...scene.lanes).flatMap((lane) => barsInView(lane, scene))) {
    if (bar.item === scene.selected || isMarked(bar, drawing)) special.push(barShape(bar, scene));
    else if ((bar.room - bar.start) * scene.zoom >= NARROWEST_OWN_SHAPE) plain.push(barShape(bar, scene));
    else {
      const width = Math.max(0.5, x(bar.end) - x(bar.start)).toFixed(1);
      slivers += `M${x(bar.start).toFixed(1)},${topOf(bar)}h${width}v${BAR_HEIGHT}h-${width}z`;
    }
  }
  return [svg('path', { class: 'slivers', d: slivers }), ...plain, ...special];
}

function orderShapes(scene: Scene): Child[] {
  const { layout, x, selected } = scene;
  if (scene.zoom < SMALLEST_ZOOM_WITH_ORDER) return [];
  const [from, to] = x.domain();
  const pointOf = (bar: Bar): number => bar.point as number;
  const [first, last] = [from, to].map((edge) => bisect(layout.order, (bar) => pointOf(bar) < edge));
  const near = layout.order.slice(Math.max(0, first - 1), last + 1);
  const line = near.map((bar, index) => `${index === 0 ? 'M' : 'L'}${x(pointOf(bar))},${bottomOf(bar)}`).join('');
  // An unknown outcome may take effect long after its bar.
  const late = near
    .filter((bar) => pointOf(bar) > bar.end)
    .map((bar) => `M${clamped(scene, bar.end)},${bottomOf(bar)}V${bottomOf(bar) + 3}H${clamped(scene, pointOf(bar))}`);
  const radius = scene.zoom < 0.5 ? 2 : 3.5;
  const points = near.map((bar) => {
    const shift = pointOf(bar) > bar.end ? 3 : 0;
    const r = bar.item === selected ? 5 : radius;
    return svg('circle', { class: 'point', cx: x(pointOf(bar)), cy: bottomOf(bar) + shift, r });
  });
  return [svg('path', { class: 'order', d: line }), svg('path', { class: 'tail', d: late.join('') }), ...points];
}

function tieShapes(scene: Scene): Child[] {
  const [from, to] = scene.x.domain();
  return scene.layout.ties.map(([snapshot, use]) => {
    const isStrong = [snapshot, use].some((bar) => bar.item === scene.selected || isMarked(bar, scene.drawing));
    if (Math.max(use.end, snapshot.end) < from || Math.min(use.start, snapshot.start) > to) return undefined;
    if (!isStrong && scene.zoom < SMALLEST_ZOOM_WITH_ORDER) return undefined;
    const [left, right] = [snapshot.end - TIE_INSET, use.start + TIE_INSET].map((position) => clamped(scene, position));
    const top = topOf(use);
    const line = svg('path', { d: `M${left},${topOf(snapshot)}V${top - 7}H${right}` });
    const tip = svg('polygon', { points: `${right - 4},${top - 7} ${right + 4},${top - 7} ${right},${top}` });
    return svg('g', { class: classes({ tie: true, strong: isStrong }) }, line, tip);
  });
}

/** The stretches in which only some operations are drawn. */
export function sparseStretches({ focus, reach, summary }: Drawing, layout: Layout): [number, number][] {
  if (reach === undefined) return [];
  const stretches: [number, number][] = [];
  if (focus - reach > 0) stretches.push([0, xOfRank(layout, focus - reach)]);
  if (focus + reach + 1 < summary.events) stretches.push([xOfRank(layout, focus + reach + 1), layout.width]);
  return stretches;
}

export function shadeShapes(scene: Scene, height: number): Child[] {
  return sparseStretches(scene.drawing, scene.layout).map(([from, to]) => {
    const [start, end] = [clamped(scene, from), clamped(scene, to)];
    return svg('rect', { class: 'sparse', x: start, width: end - start, height });
  });
}

/** Where the marked operation returns. */
function deadlineShape(scene: Scene, height: number): Child {
  const bar = scene.layout.bars.get(scene.drawing.operations[0]);
  if (!bar || !isMarked(bar, scene.drawing) || bar.tail !== undefined) return undefined;
  return svg('path', { class: 'deadline', d: `M${clamped(scene, bar.end)},0V${height}` });
}

function laneName(lane: Lane, scene: Scene): string {
  if (!lane.isShared) return lane.name;
  const owners = new Set(barsInView(lane, scene).map(ownerOf));
  return [...owners].map((owner, index) => (index === 0 ? owner : owner.replace(/^process /, ''))).join(', ');
}

function gutterShapes(scene: Scene, height: number): Child[] {
  const [gutter] = scene.x.range();
  const names = scene.layout.lanes.slice(...scene.lanes).map((lane, index) => {
    const place = { class: 'lane', x: 8, y: (scene.lanes[0] + index) * LANE_HEIGHT + BAR_TOP + BAR_HEIGHT / 2 };
    const name = laneName(lane, scene);
    // Half of a number would name another process.
    const shown = cutTo(name, Math.floor((gutter - 12) / CHARACTER_WIDTH)).replace(/, \d+…$/, ', …');
    return svg('text', place, svg('title', {}, name), shown);
  });
  return [svg('rect', { class: 'gutter', width: gutter, height }), ...names];
}

export function laneShapes(scene: Scene, height: number): Child[] {
  return [
    deadlineShape(scene, height),
    ...tieShapes(scene),
    ...barShapes(scene),
    ...orderShapes(scene),
    ...gutterShapes(scene, height),
  ];
}

/** The times of some of the events in view. */
export function axisShapes({ layout: { moments }, x }: Scene): Child[] {
  const [left, right] = x.range();
  const shapes: Child[] = [svg('text', { x: 8, y: 14 }, 'time →')];
  let free = left;
  for (const position of x.ticks((right - left) / 70)) {
    const moment = moments[bisect(moments, (other) => other.x < position)];
    if (!moment || x(moment.x) < free) continue;
    const [start, width] = [x(moment.x), moment.time.length * CHARACTER_WIDTH];
    if (start + width > right) break;
    shapes.push(svg('text', { x: start + 3, y: 14 }, moment.time));
    shapes.push(svg('path', { class: 'tick', d: `M${start},0v14` }));
    free = start + width + 30;
  }
  return shapes;
}
