import { type Events, opOf } from '../history/events.js';
import { NULL } from '../history/values.js';
import type { PlainContainer } from '../reference-models/containers.js';
import type { Alternatives } from '../verdict.js';
import type { Source } from './pairing.js';

/** Within all of these, a search for every alternative is cheap, and says more. */
const MOST_EVENTS = 20_000;
const MOST_ITEMS = 64;
const MOST_UNKNOWN_OUTCOMES = 16;

/**
 * What the culprit would have given had it come after all of `order`, which explains every return before its own.
 * `container` starts out empty. Gives `undefined` for a history that is better searched.
 */
export function alternativeAtEnd(
  { history, budget, init, capacity }: Source,
  container: PlainContainer,
  events: Events,
  culprit: number,
  order: Int32Array,
): Alternatives | undefined {
  for (const item of init) container.put(item);
  for (let index = 0; index < order.length; index++) {
    const op = order[index];
    if (op === culprit) return undefined;
    if (history.argCount(op) === 0) container.take();
    else if (container.size() < capacity) container.put(history.arg(op, 0));
    budget.tick(4);
  }
  const isBetterSearched =
    events.length <= MOST_EVENTS &&
    container.size() <= MOST_ITEMS &&
    events.filter((event) => !history.hasOutcome(opOf(event))).length <= MOST_UNKNOWN_OUTCOMES;
  if (isBetterSearched) return undefined;
  const state = container.items().map((item) => history.values.get(item));
  const result = history.argCount(culprit) > 0 ? state.length < capacity : history.values.get(container.take() ?? NULL);
  return { states: [state], results: [result], complete: false };
}
