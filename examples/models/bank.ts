// linpoint check examples/models/bank.jsonl --model ./examples/models/bank.ts
type Balances = Record<string, number>;

export default {
  name: 'bank',
  init: { alice: 100, bob: 100 },
  readOnly: ['balance', 'total'],
  operations: {
    transfer(balances: Balances, from: string, to: string, amount: number) {
      if (from === to || balances[from] < amount) return { result: false };
      return { state: { ...balances, [from]: balances[from] - amount, [to]: balances[to] + amount }, result: true };
    },
    balance: (balances: Balances, account: string) => ({ result: balances[account] }),
    total: (balances: Balances) => ({ result: Object.values(balances).reduce((sum, balance) => sum + balance) }),
  },
};
