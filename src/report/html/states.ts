import type { Budget } from '../../../checkers/budget.js';
import { jsonText } from '../../../checkers/history/json-text.js';
import { referencesFor } from '../../../checkers/verify.js';
import { countText, valueText } from '../phrases.js';
import type { Evidence } from '../report.js';
import { safeText } from '../safe-text.js';
import type { DrawnOperation } from './page-data.js';

/** Describing a state costs about its length. Where states are long, only the most telling operations get theirs. */
const CHARACTERS_DESCRIBED = 8_000_000;
const ALWAYS_DESCRIBED = 4;
const LONGEST_STATE = 160;
const LONGEST_FIRST_STATE = 400;
const LONGEST_IN_TABLE = 48;
const FIRST_STATES = 50;

interface State {
  text: string;
  items?: unknown[];
}

function firstDifference(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at;
}

/** Keeps both ends, and the stretch around `changed`. A list is cut between its items. */
function abridged({ text, items }: State, changed: number, longest: number): string {
  if (text.length <= longest) return safeText(text);
  const edge = longest >> 2;
  const cutAt = (at: number): number => {
    const comma = items === undefined ? -1 : text.slice(Math.max(0, at), at + edge / 2).indexOf(',');
    return Math.min(text.length, at <= 0 ? 0 : at + comma + 1);
  };
  let [shown, position] = ['', 0];
  for (const middle of [0, changed, text.length]) {
    const [start, end] = [Math.max(position, cutAt(middle - edge)), Math.max(position, cutAt(middle + edge))];
    shown += `${start > position ? ' … ' : ''}${text.slice(start, end)}`;
    position = end;
  }
  return safeText(items === undefined ? shown : `${shown} (${countText(items.length, 'item')})`);
}

/** What lies between the start and the end that two lists share. */
function changeOf(before: readonly unknown[], after: readonly unknown[]): string {
  const isSame = (a: unknown, b: unknown): boolean => a === b || jsonText(a) === jsonText(b);
  const shorter = Math.min(before.length, after.length);
  let [start, end] = [0, 0];
  while (start < shorter && isSame(before[start], after[start])) start++;
  while (start + end < shorter && isSame(before.at(-1 - end), after.at(-1 - end))) end++;
  const [lost, gained] = [before, after].map((list) => valueText(list.slice(start, list.length - end)).slice(1, -1));
  const change =
    lost && gained ? `${gained} in place of ${lost}` : lost ? `loses ${lost}` : gained && `gains ${gained}`;
  return `${change || 'the same'} (${countText(after.length, 'item')})`;
}

/**
 * Replays the order, and gives the operations their steps and states. The marked operation, if the order ends before
 * it, gets the last state. `operations` are the most telling first.
 */
export function addStates(
  { history, model, result: { order } }: Evidence,
  operations: readonly DrawnOperation[],
  marked: number | undefined,
  stateText: (state: unknown) => string,
  budget: Budget,
): void {
  if (!order) return;
  const places = new Map(operations.map(({ id }, place) => [id, place]));
  let steps = 0;
  order.forEach((op, step) => {
    const place = places.get(op);
    if (place === undefined) return;
    operations[place].step = step;
    steps = step + 1;
  });

  const referenceOf = referencesFor(model, history, budget);
  let cost = 0;
  const stateAt = (op: number): State => {
    budget.look();
    const state = referenceOf(op).state(op);
    const text = stateText(state);
    cost = 2 * text.length;
    return { text, items: Array.isArray(state) ? state : undefined };
  };
  const describe = (place: number, before: State, after: State): void => {
    const longest = place < FIRST_STATES ? LONGEST_FIRST_STATE : LONGEST_STATE;
    const changed = before.text === after.text ? 0 : firstDifference(before.text, after.text);
    operations[place].before = abridged(before, changed, longest);
    if (before.text !== after.text) operations[place].after = abridged(after, changed, longest);
    if (before.items && after.items && before.text.length > LONGEST_IN_TABLE)
      operations[place].change = changeOf(before.items, after.items);
  };

  const last = marked === undefined ? undefined : places.get(marked);
  const needsEnd = last !== undefined && operations[last].step === undefined;
  for (const op of needsEnd ? order : order.subarray(0, steps)) {
    const place = places.get(op) ?? Infinity;
    const before = place < ALWAYS_DESCRIBED || place * cost <= CHARACTERS_DESCRIBED ? stateAt(op) : undefined;
    referenceOf(op).apply(op);
    if (before) describe(place, before, stateAt(op));
    budget.tick(4);
  }
  if (!needsEnd) return;
  const end = stateAt(operations[last].id);
  describe(last, end, end);
}
