import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';

/** For each operation, the index of its name in `names`, which must have it. */
export function operationCodes(history: History, names: readonly string[], budget: Budget): Uint8Array {
  const ids = names.map((name) => history.values.string(name));
  budget.reserve(history.length);
  const codes = new Uint8Array(history.length);
  for (let op = 0; op < history.length; op++) {
    while (codes[op] < ids.length && ids[codes[op]] !== history.columns.f[op]) codes[op]++;
    budget.tick();
  }
  return codes;
}
