import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { booleanId, isList, smallId, type ValueId } from '../history/values.js';
import type { ReferenceModel } from '../models/model.js';
import { bisect } from '../tables/bisect.js';
import { gave } from './results.js';

/** An old version, as the keys that have changed since, each with whether it was there. */
type Changes = Map<ValueId, boolean>;

interface Version {
  /** Until the next snapshot. */
  changes: Changes;
  size: number;
  next?: Version;
}

export function setReference(history: History, init: unknown[], budget: Budget): ReferenceModel {
  const { values } = history;
  const keys = new Set(init.map((key) => values.intern(key)));
  const versions = new Map<ValueId, Version>();
  let newest: Version | undefined;
  // Kept only once a range has been asked for.
  let sorted: ValueId[] | undefined;

  const sortedKeys = (): ValueId[] => sorted ?? [...keys].sort((a, b) => values.compare(a, b));
  const countWhile = (holds: (key: ValueId) => boolean): number => {
    sorted = sortedKeys();
    return bisect(sorted, holds);
  };
  const put = (key: ValueId, isIn: boolean): void => {
    if (newest && !newest.changes.has(key)) newest.changes.set(key, keys.has(key));
    if (isIn) keys.add(key);
    else keys.delete(key);
    if (!sorted) return;
    const place = countWhile((other) => values.compare(other, key) < 0);
    sorted.splice(place, isIn ? 0 : 1, ...(isIn ? [key] : []));
    budget.tick(sorted.length >> 6);
  };
  const held = (version: Version | undefined, key: ValueId): boolean => {
    for (let at = version; at; at = at.next, budget.tick())
      if (at.changes.has(key)) return at.changes.get(key) as boolean;
    return keys.has(key);
  };
  const isAscending = (listed: Int32Array): boolean =>
    listed
      .filter((key) => values.isNumber(key) || values.isString(key))
      .every((key, index, ordered) => index === 0 || values.compare(ordered[index - 1], key) < 0);
  const lists = (op: number, count: number, belongs: (key: ValueId) => boolean): boolean => {
    if (!history.hasOutcome(op)) return true;
    if (!isList(history.columns.result[op])) return false;
    const listed = values.items(history.columns.result[op]);
    budget.tick(4 * listed.length);
    if (listed.length !== count || new Set(listed).size !== count) return false;
    return listed.every((key) => belongs(key)) && isAscending(listed);
  };
  const listsRange = (op: number): boolean => {
    const [low, high] = [history.arg(op, 0), history.arg(op, 1)];
    const isInRange = (key: ValueId): boolean => values.compare(low, key) <= 0 && values.compare(key, high) <= 0;
    const upToHigh = countWhile((key) => values.compare(key, high) <= 0);
    const count = Math.max(0, upToHigh - countWhile((key) => values.compare(key, low) < 0));
    return lists(op, count, (key) => keys.has(key) && isInRange(key));
  };

  return {
    apply(op) {
      const f = history.name(op);
      if (f === 'size') return gave(history, op, smallId(keys.size));
      if (f === 'keys') return lists(op, keys.size, (key) => keys.has(key));
      if (f === 'range') return listsRange(op);
      const first = history.arg(op, 0);
      if (f === 'contains') return gave(history, op, booleanId(keys.has(first)));
      if (f === 'insert' || f === 'remove' || f === 'add') {
        const changes = keys.has(first) === (f === 'remove');
        if (changes) put(first, f !== 'remove');
        return f === 'add' || gave(history, op, booleanId(changes));
      }
      if (f === 'snapshot') {
        const version: Version = { changes: new Map(), size: keys.size };
        if (newest) newest.next = version;
        newest = version;
        versions.set(first, version);
        return true;
      }
      const version = versions.get(first);
      if (f === 'release') versions.delete(first);
      else if (!version) return false;
      else if (f === 'keysAt') return lists(op, version.size, (key) => held(version, key));
      return f === 'release' || gave(history, op, booleanId(held(version, history.arg(op, 1))));
    },
    state: () => sortedKeys().map((key) => values.get(key)),
  };
}
