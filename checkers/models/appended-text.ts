import type { Budget } from '../budget.js';
import { jsonText } from '../history/json-text.js';
import { NULL, type ValueId, type Values } from '../history/values.js';
import type { State } from '../search/machine.js';
import { bisect } from '../tables/bisect.js';
import { SequenceTable } from '../tables/sequence-table.js';

/** An absent key, where that differs from one that holds the model's `init`. */
export const ABSENT: State = -8;
/** Any text that is not the start of one that the history looks for. */
const UNSEEN: State = -10;
const FIRST_PREFIX: State = -12;
const [LOW, HIGH, LENGTH] = [0, 1, 2];

/** What a value adds to a text: nothing if it is absent or null, and its JSON if it is no string. */
export function textOf(values: Values, id: ValueId): string {
  if (id === NULL || id === ABSENT) return '';
  return values.isString(id) ? (values.get(id) as string) : jsonText(values.get(id));
}

export type Append = (state: State, text: ValueId) => State;

export function appendLiterally(values: Values, budget: Budget): Append {
  return (state, text) => {
    const joined = textOf(values, state) + textOf(values, text);
    budget.reserve(2 * joined.length);
    return values.string(joined);
  };
}

/**
 * Appends without building strings. n concurrent appends make n! texts, but those that can never grow into one that an
 * operation looks for all behave alike, and are one state. Any other text is a prefix of a range of the sorted texts.
 */
export function appendTowards(sought: Iterable<ValueId>, values: Values, budget: Budget): Append {
  const ids = [...sought].filter((id) => values.isString(id));
  ids.sort((a, b) => {
    budget.tick(8);
    return values.compare(a, b);
  });
  const texts = ids.map((id) => values.get(id) as string);
  const prefixes = new SequenceTable(budget);
  const prefixOfValue = new Map<ValueId, State>();

  const extend = (from: number, to: number, length: number, suffix: string): State => {
    const end = length + suffix.length;
    const low = bisect(texts, (text) => text.slice(length, end) < suffix, from, to);
    const high = bisect(texts, (text) => text.startsWith(suffix, length), low, to);
    budget.tick(16 + suffix.length);
    return low === high ? UNSEEN : FIRST_PREFIX - 2 * prefixes.intern([low, high, end]);
  };
  const field = (prefix: State, index: number): number => prefixes.at((FIRST_PREFIX - prefix) / 2, index);
  const asPrefix = (state: State): State => {
    if (state <= UNSEEN && state % 2 === 0) return state;
    const prefix = prefixOfValue.get(state) ?? extend(0, texts.length, 0, textOf(values, state));
    prefixOfValue.set(state, prefix);
    return prefix;
  };

  return (state, text) => {
    const before = asPrefix(state);
    if (before === UNSEEN) return UNSEEN;
    const after = extend(field(before, LOW), field(before, HIGH), field(before, LENGTH), textOf(values, text));
    if (after === UNSEEN || texts[field(after, LOW)].length > field(after, LENGTH)) return after;
    prefixOfValue.set(ids[field(after, LOW)], after);
    return ids[field(after, LOW)];
  };
}
