import type { History } from '../history/history.js';
import type { ReferenceModel } from '../models/model.js';
import { type Amount, sum } from '../models/sum.js';
import { gave } from './results.js';

export function counterReference(history: History, init: Amount): ReferenceModel {
  const { values } = history;
  let total = init;
  return {
    apply(op) {
      const f = history.name(op);
      const before = total;
      if (f !== 'read') total = sum(total, values.get(history.arg(op, 0)) as Amount);
      return f === 'add' || gave(history, op, values.number(before));
    },
    state: () => total,
  };
}
