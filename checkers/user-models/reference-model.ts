import type { ReferenceModel } from '../models/model.js';
import { effectsOf, isAllowed, type Rules } from './rules.js';
import { Comparer } from './structure/comparer.js';

/** Drops the states that are there twice, by `equal` or else by structure. */
export function distinct<Item>(
  states: Item[],
  { reflection, budget, equal }: Pick<Rules, 'reflection' | 'budget' | 'equal'>,
): Item[] {
  if (states.length < 2) return states;
  if (equal) {
    const kept: Item[] = [];
    for (const state of states) if (!kept.some((other) => equal(other, state))) kept.push(state);
    return kept;
  }
  const structure = new Comparer(reflection, budget);
  return [...new Map(states.map((state) => [structure.text(state), state])).values()];
}

/** Steps the user's own values, with no numbering and no memory of earlier steps. */
export function referenceFor(rules: Rules): ReferenceModel {
  const statesOfKey = new Map<number | undefined, unknown[]>();
  return {
    apply(op) {
      const key = rules.keyOf?.(op);
      const after = (statesOfKey.get(key) ?? rules.first())
        .flatMap((state) => effectsOf(rules, state, op))
        .filter((effect) => isAllowed(effect, rules.history, op))
        .map(({ state }) => state);
      if (after.length > 0) statesOfKey.set(key, distinct(after, rules));
      return after.length > 0;
    },
    state: (op) => rules.describe(statesOfKey.get(rules.keyOf?.(op)) ?? rules.first()),
  };
}
