import type { History } from '../history/history.js';
import { jsonText } from '../history/json-text.js';
import { booleanId, type ValueId } from '../history/values.js';
import type { ReferenceModel } from '../models/model.js';
import { gave } from './results.js';

export function registerReference(history: History, init: unknown): ReferenceModel {
  let held = history.values.intern(init);
  return {
    apply(op) {
      const f = history.name(op);
      if (f === 'read') return gave(history, op, held);
      const writes = f === 'write' || held === history.arg(op, 0);
      if (writes) held = history.arg(op, history.argCount(op) - 1);
      return f === 'write' || gave(history, op, booleanId(writes));
    },
    state: () => history.values.get(held),
  };
}

export function kvReference(history: History, init: unknown): ReferenceModel {
  const { values } = history;
  const absent = values.intern(init);
  // Appended text stays a string until it is looked at, since interning it reads it whole.
  const held = new Map<ValueId, ValueId | string>();
  const get = (key: ValueId): ValueId => {
    const value = held.get(key) ?? absent;
    return typeof value === 'string' ? values.string(value) : value;
  };
  const text = (value: ValueId | string | undefined): string => {
    const plain = typeof value === 'number' ? values.get(value) : value;
    return typeof plain === 'string' ? plain : plain === null || plain === undefined ? '' : jsonText(plain);
  };
  return {
    apply(op) {
      const f = history.name(op);
      const key = history.arg(op, 0);
      if (f === 'get') return gave(history, op, get(key));
      if (f === 'cas') {
        const swaps = get(key) === history.arg(op, 1);
        if (swaps) held.set(key, history.arg(op, 2));
        return gave(history, op, booleanId(swaps));
      }
      if (f === 'delete') held.delete(key);
      else held.set(key, f === 'put' ? history.arg(op, 1) : text(held.get(key)) + text(history.arg(op, 1)));
      return true;
    },
    state: (op) => values.get(get(history.arg(op, 0))),
  };
}
