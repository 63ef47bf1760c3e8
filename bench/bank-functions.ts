import type { ModelDefinition } from '../src/index.js';
import { ACCOUNTS, FIRST_BALANCE } from './objects.js';

const bank: ModelDefinition<Record<string, number>> = {
  name: 'bank',
  init: Object.fromEntries(ACCOUNTS.map((account) => [account, FIRST_BALANCE])),
  readOnly: ['balance'],
  operations: {
    transfer(balances, from: string, to: string, amount: number) {
      if (balances[from] < amount) return { result: false };
      return { state: { ...balances, [from]: balances[from] - amount, [to]: balances[to] + amount }, result: true };
    },
    balance: (balances, account: string) => ({ result: balances[account] }),
  },
};

export default bank;
