import { Budget } from '../../../checkers/budget.js';
import { isReturn, opOf } from '../../../checkers/history/events.js';
import type { History } from '../../../checkers/history/history.js';
import { jsonText } from '../../../checkers/history/json-text.js';
import type { Time } from '../../../checkers/history/operation.js';
import { Times } from '../../../checkers/history/times.js';
import { InputError } from '../../../checkers/input-error.js';
import { processText, shortened } from '../phrases.js';
import { safeLine, safeText } from '../safe-text.js';
import type { DrawnAnnotation, Field } from './page-data.js';

const LONGEST_LANE = 40;
const LONGEST_LABEL = 80;
const LONGEST_DETAILS = 2000;

/** As a header holds it. It comes from a file, so any field may be anything. */
export interface Annotation {
  lane?: unknown;
  /** Puts it on a lane that is named after a process. */
  process?: unknown;
  text?: unknown;
  details?: unknown;
  start?: unknown;
  end?: unknown;
  colours?: DrawnAnnotation['colours'];
}

const plain = (value: unknown): string => (typeof value === 'string' ? value : jsonText(value));

/** The times of the annotations that have any: annotation n's start is at 2n, and its end at 2n + 1. */
function timesOf(annotations: readonly Annotation[]): { timed: Annotation[]; times: Times } {
  const isTime = (time: unknown): boolean => {
    try {
      new Times(new Budget()).set(0, time as Time);
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  const timed = annotations.filter((annotation) => isTime(annotation?.start));
  const times = new Times(new Budget(), 2 * timed.length);
  timed.forEach(({ start, end }, index) => {
    times.set(2 * index, start as Time);
    times.set(2 * index + 1, (isTime(end ?? start) ? (end ?? start) : start) as Time);
  });
  return { timed, times };
}

/** Each time as a fraction between the ranks of the events on either side, keeping their order among themselves. */
function ranksOf(history: History, times: Times, count: number): Float64Array {
  const { events, columns } = history;
  const byTime = Int32Array.from({ length: count }, (_, index) => index);
  times.sort(byTime);
  // At one time, calls come before the annotation and returns after it, as closed intervals have it.
  const isEarlier = (event: number, index: number): boolean =>
    isReturn(event)
      ? columns.returnTime.isBefore(opOf(event), times, index)
      : !times.isBefore(index, columns.callTime, opOf(event));
  const ranks = new Float64Array(count);
  let rank = 0;
  byTime.forEach((index, place) => {
    while (rank < events.length && isEarlier(events[rank], index)) rank++;
    const isTied = place > 0 && !times.isBefore(byTime[place - 1], times, index);
    ranks[index] = isTied ? ranks[byTime[place - 1]] : rank - 1 + (place + 1) / (count + 1);
  });
  return ranks;
}

/** Those without a time that can be read are left out. */
export function drawnAnnotations(history: History, annotations: readonly Annotation[]): DrawnAnnotation[] {
  const { timed, times } = timesOf(annotations);
  const ranks = ranksOf(history, times, 2 * timed.length);
  return timed.map(({ lane, process, text = '', details, colours }, index) => {
    const [start, end] = [ranks[2 * index], ranks[2 * index + 1]];
    const fields: Field[] = [
      ['Time', `${times.get(2 * index)}${end > start ? ` to ${times.get(2 * index + 1)}` : ''}`],
    ];
    for (const [name, value] of Object.entries({ Text: plain(text).length > LONGEST_LABEL && text, Details: details }))
      if (value) fields.push([name, safeText(shortened(plain(value), LONGEST_DETAILS))]);
    const name = lane ?? (process === undefined ? 'notes' : `${processText(process)} notes`);
    return {
      lane: safeLine(shortened(plain(name), LONGEST_LANE)),
      text: safeLine(shortened(plain(text), LONGEST_LABEL)),
      start,
      end: Math.max(start, end),
      fields,
      colours,
    };
  });
}
