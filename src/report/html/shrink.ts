import { distance, distanceOf } from './distance.js';
import type { Detail, Drawing } from './page-data.js';

const KEPT_EACH_TIME = 0.75;
const FEWEST_STEPS = 200;

function withFewerOperations(drawing: Drawing, count: number): Drawing {
  const { focus, operations, annotations, summary } = drawing;
  const reach = operations
    .slice(count)
    .reduce((least, operation) => Math.min(least, distanceOf(operation, focus) - 1), drawing.reach ?? Infinity);
  return {
    ...drawing,
    operations: operations.slice(0, count),
    annotations: annotations.filter(({ start, end }) => distance(start, end, focus) <= reach).slice(0, count),
    reach,
    summary: count < summary.bins.length / 4 ? { ...summary, bins: [] } : summary,
  };
}

/** Gives up what tells the least: far operations, then the end of a long schedule, then the excerpt, then all. */
export function smaller(detail: Detail): Detail | undefined {
  const { drawing, interleaving } = detail;
  const count = drawing?.operations.length ?? 0;
  const fewer = Math.floor(count * KEPT_EACH_TIME);
  const excerpt = drawing?.excerpt?.ids.length ?? 1;
  if (drawing && count > excerpt) return { ...detail, drawing: withFewerOperations(drawing, Math.max(excerpt, fewer)) };
  if (interleaving && interleaving.steps.length > FEWEST_STEPS) {
    const steps = interleaving.steps.slice(0, Math.floor(interleaving.steps.length * KEPT_EACH_TIME));
    return { ...detail, interleaving: { ...interleaving, steps, isCut: true } };
  }
  if (drawing && count > 1) return { ...detail, drawing: withFewerOperations(drawing, fewer) };
  if (!drawing && !interleaving) return undefined;
  return { text: detail.text, notes: [...detail.notes, 'There was no room on this page to draw it.'] };
}
