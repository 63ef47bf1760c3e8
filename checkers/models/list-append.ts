import type { Budget } from '../budget.js';
import { keyName } from '../history/json-text.js';
import { isList, NULL, type ValueId, type Values } from '../history/values.js';
import { listVersions } from '../monitors/versions/of-transactions.js';
import { listAppendReference } from '../reference-models/transactions.js';
import { LargeMap } from '../tables/large-map.js';
import { EMPTY, stackContents } from './contents.js';
import type { Model, ModelOptions } from './model.js';
import { type Contents, firstValuesOf, planTransactions } from './transaction-model.js';
import { Transactions } from './transactions.js';
import { badInit, requireInitOnly, withPlainInit } from './validate.js';

const NOT_A_LIST = -1;

/** A list is a stack that is never popped. */
function listContents(values: Values, budget: Budget): Contents {
  const stacks = stackContents(budget);
  const known = new LargeMap<ValueId, number>();
  const learn = (list: ValueId): number => {
    const stack = values.items(list).reduce((below, item) => stacks.put(below, item), EMPTY);
    known.add(list, stack);
    budget.tick(4 * values.lengthOf(list));
    return stack;
  };
  return {
    of: (value) => (value === NULL ? EMPTY : isList(value) ? (known.get(value) ?? learn(value)) : NOT_A_LIST),
    after: stacks.put,
    describe: (stack) => stacks.items(stack).map((item) => values.get(item)),
  };
}

/**
 * `txn([["append", k, v], ["read", k, null], …]) →` the same steps, with each read's list filled in. A key with no list
 * reads as `[]` or `null`. `init` is an object of first lists.
 */
export function listAppend(options: ModelOptions = {}): Model {
  requireInitOnly('list-append', options);
  const firstLists = firstValuesOf('list-append', options);
  if ([...firstLists.values()].some((list) => list !== null && !Array.isArray(list))) {
    throw badInit('list-append', 'an object of lists', Object.fromEntries(firstLists));
  }
  const firstList = (key: unknown): unknown[] => (firstLists.get(keyName(key)) ?? []) as unknown[];
  return {
    name: 'list-append',
    arities: { txn: 1 },
    options: withPlainInit(options, Object.fromEntries(firstLists)),
    plan(history, budget) {
      const { values } = history;
      const txns = new Transactions(history, 'append', budget);
      const first = txns.keyIds.map((id) => values.intern(firstList(values.get(id))));
      return planTransactions(txns, listContents(values, budget), first, listVersions(txns, first, budget));
    },
    reference: (history) => listAppendReference(history, firstList),
  };
}
