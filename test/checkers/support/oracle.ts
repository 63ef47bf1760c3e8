// Linearizability by its definition: try every order. It shares no code with the checker, and takes no shortcut but to
// remember which sets of operations led nowhere from which state.
import { same } from './specifications.js';

const hasOutcome = (op) => op.return !== undefined;

/**
 * Calls `visit(order, states)` for orders of `ops` that hold all of `required` (and perhaps others), until it returns
 * true. `apply` may give one outcome or a list. `states[n]` is the state before `order[n]`.
 */
function someOrder(spec, ops, required, visit, tag = (_order, _states) => '') {
  const seen = new Set();
  const extend = (order, states) => {
    const placed = new Set(order);
    const left = ops.filter((op) => !placed.has(op));
    const key = `${ops.map((op) => Number(placed.has(op))).join('')}${JSON.stringify(states.at(-1))}${tag(order, states)}`;
    if (seen.has(key)) return false;
    seen.add(key);
    const missing = left.filter((op) => required.has(op));
    if (missing.length === 0) return visit(order, states);
    const deadline = Math.min(...missing.map((op) => op.return));
    return left.some(
      (op) =>
        op.call <= deadline &&
        [spec.apply(states.at(-1), op.f, op.args ?? []) ?? []]
          .flat()
          .filter(
            (outcome) => !hasOutcome(op) || op.anyResult || !('result' in outcome) || same(outcome.result, op.result),
          )
          .some((outcome) => extend([...order, op], [...states, outcome.state])),
    );
  };
  return extend([], [spec.init]);
}

/** The operations with outcomes, by return. Returns at the same time keep the history's order. */
const byReturn = (ops) => ops.filter(hasOutcome).sort((a, b) => a.return - b.return);

/** What has been called, and what has returned, when `last` returns. */
function prefixTo(ops, last) {
  const returned = byReturn(ops);
  return [ops.filter((op) => op.call <= last.return), new Set(returned.slice(0, returned.indexOf(last) + 1))];
}

export function isLinearizable(spec, ops) {
  return someOrder(spec, ops, new Set(ops.filter(hasOutcome)), () => true);
}

/** The operation whose return ends the shortest prefix that is not linearizable, or `undefined`. */
export function culpritOf(spec, ops) {
  if (isLinearizable(spec, ops)) return undefined;
  return byReturn(ops).find((last) => !someOrder(spec, ...prefixTo(ops, last), () => true));
}

/** Whether the prefix that ends with the culprit's return would be linearizable had it given `result`. */
export function wouldBeLegal(spec, ops, culprit, result) {
  const changed = { ...culprit, result };
  const others = ops.map((op) => (op === culprit ? changed : op));
  return someOrder(spec, ...prefixTo(others, changed), () => true);
}

/** Every result that the culprit could have given, as JSON text. */
export function legalResults(spec, ops, culprit) {
  const blind = { ...culprit, anyResult: true };
  const resultIn = (order, states) => {
    const at = order.indexOf(blind);
    return at < 0 ? '' : JSON.stringify(spec.apply(states[at], blind.f, blind.args ?? [])?.result);
  };
  const results = new Set();
  const collect = (order, states) => !results.add(resultIn(order, states));
  const others = ops.map((op) => (op === culprit ? blind : op));
  someOrder(spec, ...prefixTo(others, blind), collect, resultIn);
  results.delete(undefined);
  return results;
}
