import type { History } from '../history/history.js';
import { keyName } from '../history/json-text.js';
import { NULL, type ValueId } from '../history/values.js';
import type { ReferenceModel } from '../models/model.js';
import { gave } from './results.js';

const [ACTION, KEY, VALUE] = [0, 1, 2];

function stepsOf({ values }: History, list: ValueId): Int32Array[] {
  return Array.from(values.items(list), (id) => values.items(id));
}

/** What the keys of a transaction hold. */
function stateOf(history: History, op: number, describe: (key: ValueId) => unknown): unknown {
  const { values } = history;
  const nameOf = (key: ValueId): string => keyName(values.get(key));
  return Object.fromEntries(stepsOf(history, history.arg(op, 0)).map(([, key]) => [nameOf(key), describe(key)]));
}

export function multiRegisterReference(history: History, firstValue: (key: unknown) => unknown): ReferenceModel {
  const { values } = history;
  const held = new Map<ValueId, ValueId>();
  const get = (key: ValueId): ValueId => held.get(key) ?? values.intern(firstValue(values.get(key)));
  return {
    apply(op) {
      const filledIn = stepsOf(history, history.arg(op, 0)).map((step) => {
        if (values.get(step[ACTION]) === 'write') held.set(step[KEY], step[VALUE]);
        return values.list([step[ACTION], step[KEY], get(step[KEY])]);
      });
      return gave(history, op, values.list(filledIn));
    },
    state: (op) => stateOf(history, op, (key) => values.get(get(key))),
  };
}

export function listAppendReference(history: History, firstList: (key: unknown) => unknown[]): ReferenceModel {
  const { values } = history;
  const lists = new Map<ValueId, ValueId[]>();
  const listOf = (key: ValueId): ValueId[] => {
    const list = lists.get(key) ?? firstList(values.get(key)).map((item) => values.intern(item));
    lists.set(key, list);
    return list;
  };
  const saysNull = (op: number, index: number): boolean => {
    const result = history.columns.result[op];
    const step = index < values.lengthOf(result) ? values.item(result, index) : NULL;
    return values.lengthOf(step) > VALUE && values.item(step, VALUE) === NULL;
  };
  return {
    apply(op) {
      const filledIn = stepsOf(history, history.arg(op, 0)).map((step, index) => {
        const list = listOf(step[KEY]);
        if (values.get(step[ACTION]) === 'append') list.push(step[VALUE]);
        else if (history.hasOutcome(op)) {
          const seen = list.length === 0 && saysNull(op, index) ? NULL : values.list(list);
          return values.list([step[ACTION], step[KEY], seen]);
        }
        return values.list(step);
      });
      return gave(history, op, values.list(filledIn));
    },
    state: (op) => stateOf(history, op, (key) => listOf(key).map((item) => values.get(item))),
  };
}
