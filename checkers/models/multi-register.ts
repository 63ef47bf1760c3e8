import { keyName } from '../history/json-text.js';
import { registerVersions } from '../monitors/versions/of-transactions.js';
import { multiRegisterReference } from '../reference-models/transactions.js';
import type { Model, ModelOptions } from './model.js';
import { type Contents, firstValuesOf, planTransactions } from './transaction-model.js';
import { Transactions } from './transactions.js';
import { requireInitOnly, withPlainInit } from './validate.js';

/**
 * `txn([["read", k, null], ["write", k, v], …]) →` the same steps, with the reads filled in.
 * `init` is an object of first values; other keys start as `null`.
 */
export function multiRegister(options: ModelOptions = {}): Model {
  requireInitOnly('multi-register', options);
  const firstValues = firstValuesOf('multi-register', options);
  const firstValue = (key: unknown): unknown => firstValues.get(keyName(key));
  return {
    name: 'multi-register',
    arities: { txn: 1 },
    options: withPlainInit(options, Object.fromEntries(firstValues)),
    plan(history, budget) {
      const { values } = history;
      const txns = new Transactions(history, 'write', budget);
      const first = txns.keyIds.map((id) => values.intern(firstValue(values.get(id))));
      const contents: Contents = { of: (value) => value, after: (_, value) => value, describe: (id) => values.get(id) };
      return planTransactions(txns, contents, first, registerVersions(txns, first, budget));
    },
    reference: (history) => multiRegisterReference(history, firstValue),
  };
}
