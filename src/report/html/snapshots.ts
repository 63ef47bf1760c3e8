import type { History } from '../../../checkers/history/history.js';
import type { Model } from '../../../checkers/models/model.js';

const USE_A_VERSION = new Set(['containsAt', 'keysAt', 'release']);

/** For each of `ops` that reads or releases an old version of a set, the snapshot that took it. */
export function snapshotsOf(history: History, model: Model, ops: readonly number[]): Map<number, number> {
  const users = model.user || model.name !== 'set' ? [] : ops.filter((op) => USE_A_VERSION.has(history.name(op)));
  const found = new Map<number, number>();
  if (users.length === 0) return found;
  const nameOf = (op: number): string => `${history.arg(op, 0)} ${history.columns.object?.[op]}`;
  const wanted = new Set(users.map((op) => history.arg(op, 0)));
  const snapshot = history.values.string('snapshot');
  const byName = new Map<string, number>();
  history.columns.f.forEach((f, op) => {
    if (f === snapshot && wanted.has(history.arg(op, 0))) byName.set(nameOf(op), op);
  });
  for (const op of users) {
    const taken = byName.get(nameOf(op));
    if (taken !== undefined) found.set(op, taken);
  }
  return found;
}
