import { attempt } from '../input-error.js';
import { ILLEGAL, type State } from '../search/machine.js';
import type { Calls } from './calls.js';
import type { Rules } from './rules.js';
import { StateSpace } from './state-space.js';
import { Comparer } from './structure/comparer.js';

/** States are listed only if that takes about as many steps as the check would anyway. */
const STEPS_PER_OPERATION = 4;
const MOST_STEPS = 1 << 14;
const MOST_BYTES = 1 << 20;

export interface SmallSpace {
  space: StateSpace;
  /** For each call, whether it changes none of the states. */
  isRead: boolean[];
}

/** Calls are repeated here at will, which leads to states that the model's `equal` was never meant for. */
function strictly(rules: Rules, equal: (a: unknown, b: unknown) => boolean): Rules {
  const structure = new Comparer(rules.reflection, rules.budget, !!rules.copies);
  return { ...rules, hash: (state) => structure.hash(state), equal: (a, b) => structure.equal(a, b) && equal(a, b) };
}

/** Every state that a history's calls can reach, in any order and number, if those are few. Only that proves a read. */
export function listStates(rules: Rules, calls: Calls, usual: StateSpace): SmallSpace | undefined {
  const mostSteps = Math.min(MOST_STEPS, STEPS_PER_OPERATION * rules.history.length);
  const isRead = calls.firstOps.map(() => true);
  const space = rules.equal ? new StateSpace(strictly(rules, rules.equal), calls, usual.order) : usual;
  const reached = new Set<State>([space.initial]);
  for (const state of reached) {
    for (const [call, op] of calls.firstOps.entries()) {
      if (reached.size * isRead.length > mostSteps || space.bytes > MOST_BYTES || usual.guard.isSlow) return undefined;
      const next = attempt(() => space.step(state, op));
      if (next === undefined) return undefined;
      if (next === ILLEGAL || next === state) continue;
      isRead[call] = false;
      reached.add(next);
    }
  }
  return { space, isRead };
}
