import { type Events, opOf } from '../history/events.js';
import { NULL } from '../history/values.js';
import { BLOCKING_PUT } from '../models/container-operations.js';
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
  { history, operations, budget, capacity }: Source,
  container: PlainContainer,
  events: Events,
  culprit: number,
  order: Int32Array,
): Alternatives | undefined {
  if (order.includes(culprit)) return undefined;
  operations.replay(order, container);
  budget.tick(4 * order.length);
  const isBetterSearched =
    events.length <= MOST_EVENTS &&
    container.size() <= MOST_ITEMS &&
    events.filter((event) => !history.hasOutcome(opOf(event))).length <= MOST_UNKNOWN_OUTCOMES;
  if (isBetterSearched) return undefined;
  const state = container.items().map((item) => history.values.get(item));
  const { codes } = operations;
  const hasNoResult = codes[culprit] === BLOCKING_PUT || operations.waitsAt(culprit, state.length);
  const result = operations.isPut(culprit) ? state.length < capacity : history.values.get(container.peek() ?? NULL);
  return { states: [state], results: hasNoResult ? [] : [result], complete: false };
}
