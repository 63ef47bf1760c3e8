import { isReturn, opOf } from '../../../checkers/history/events.js';
import type { History } from '../../../checkers/history/history.js';
import { shortened } from '../phrases.js';
import type { Evidence } from '../report.js';
import { safeLine } from '../safe-text.js';
import type { Bin, DrawnAnnotation, Summary } from './page-data.js';

const MOST_BINS = 300;
const MOST_NAMES = 12;
const LONGEST_NAME = 40;

function binsOf(history: History, isCounted: (op: number) => boolean): Bin[] {
  const { events, columns } = history;
  const count = Math.min(MOST_BINS, events.length);
  let [rank, open, unknown] = [0, 0, 0];
  return Array.from({ length: count }, (_, index) => {
    const time = (isReturn(events[rank]) ? columns.returnTime : columns.callTime).get(opOf(events[rank]));
    let most = open;
    for (const end = ((index + 1) * events.length) / count; rank < end; rank++) {
      const op = opOf(events[rank]);
      if (!isCounted(op)) continue;
      open += isReturn(events[rank]) ? -1 : 1;
      if (!history.hasOutcome(op)) unknown++;
      most = Math.max(most, open);
    }
    return { time: String(time), open: most, unknown };
  });
}

function markAnnotated(bins: Bin[], events: number, annotations: readonly DrawnAnnotation[]): void {
  const binAt = (rank: number): number =>
    Math.min(bins.length - 1, Math.floor((Math.max(0, rank) * bins.length) / events));
  for (const { start, end } of annotations) {
    for (let index = binAt(start); index <= binAt(end); index++) bins[index].isAnnotated = true;
  }
}

function commonestNames({ columns, values }: History): Summary['names'] {
  const counts = new Map<number, number>();
  for (const f of columns.f) counts.set(f, (counts.get(f) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, MOST_NAMES)
    .map(([f, count]) => [safeLine(shortened(String(values.get(f)), LONGEST_NAME)), count]);
}

/** Given a key, the bins count only its operations. */
export function summaryOf(
  { history, model }: Evidence,
  annotations: readonly DrawnAnnotation[],
  key?: { name: string; has: (op: number) => boolean },
): Summary {
  const whole = binsOf(history, () => true);
  const bins = key ? binsOf(history, key.has) : whole;
  markAnnotated(bins, history.events.length, annotations);
  return {
    model: safeLine(shortened(model.name, 2 * LONGEST_NAME)),
    operations: history.length,
    events: history.events.length,
    processes: new Set(history.columns.process).size,
    unknownOutcomes: 2 * history.length - history.events.length,
    annotations: annotations.length,
    mostOpen: Math.max(...whole.map(({ open }) => open)),
    names: commonestNames(history),
    bins,
    binsKey: key?.name,
  };
}
