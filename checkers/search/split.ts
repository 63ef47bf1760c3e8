import { type Events, isReturn, opOf } from '../history/events.js';
import type { Keys } from '../models/model.js';
import { IntList } from '../tables/int-list.js';
import { SequenceTable } from '../tables/sequence-table.js';
import type { Workspace } from './workspace.js';

/** A history's events, grouped into parts that cannot affect each other. */
export interface Parts {
  count: number;
  eventsOf(part: number): Events;
}

/** Linearizability is local (Herlihy and Wing, 1990): a history has it exactly when each key of each object does. */
export function split({ history, budget, scratch: partOfOp }: Workspace, keys: Keys | undefined): Parts {
  const { events } = history;
  const objects = history.columns.object;
  if (!keys && !objects) return { count: Math.min(1, events.length), eventsOf: () => events };

  const names = new SequenceTable(budget);
  const name = new Int32Array(objects ? 2 : 1);
  const ends = new IntList(budget);
  for (let rank = 0; rank < events.length; rank++) {
    const op = opOf(events[rank]);
    if (!isReturn(events[rank])) {
      name[0] = keys ? keys.of(op) : 0;
      if (objects) name[1] = objects[op];
      partOfOp[op] = names.intern(name);
      if (partOfOp[op] === ends.length) ends.push(0);
    }
    ends.items[partOfOp[op]]++;
    budget.tick();
  }

  // Sizes become starts, which move to the ends as the parts fill.
  for (let part = 0, total = 0; part < ends.length; part++) {
    const size = ends.items[part];
    ends.items[part] = total;
    total += size;
  }
  const grouped = budget.ints(events.length);
  for (let rank = 0; rank < events.length; rank++) {
    grouped[ends.items[partOfOp[opOf(events[rank])]]++] = events[rank];
    budget.tick();
  }
  return {
    count: ends.length,
    eventsOf: (part) => grouped.subarray(part === 0 ? 0 : ends.items[part - 1], ends.items[part]),
  };
}
