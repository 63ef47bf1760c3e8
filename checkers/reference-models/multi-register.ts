import type { History } from '../history/history.js';
import { jsonText } from '../history/json-text.js';
import type { ValueId } from '../history/values.js';
import type { ReferenceModel } from '../models/model.js';
import { gave } from './results.js';

export function multiRegisterReference(history: History, firstValue: (key: unknown) => unknown): ReferenceModel {
  const { values } = history;
  const held = new Map<ValueId, ValueId>();
  const get = (key: ValueId): ValueId => held.get(key) ?? values.intern(firstValue(values.get(key)));
  const stepsOf = (op: number): ValueId[][] =>
    Array.from(values.items(history.arg(op, 0)), (id) => [...values.items(id)]);
  return {
    apply(op) {
      const filledIn = stepsOf(op).map(([action, key, value]) => {
        if (values.get(action) === 'write') held.set(key, value);
        return values.list([action, key, get(key)]);
      });
      return gave(history, op, values.list(filledIn));
    },
    state(op) {
      const nameOf = (key: ValueId): string =>
        values.isString(key) ? String(values.get(key)) : jsonText(values.get(key));
      return Object.fromEntries(stepsOf(op).map(([, key]) => [nameOf(key), values.get(get(key))]));
    },
  };
}
