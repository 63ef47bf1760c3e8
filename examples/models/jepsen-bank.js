// Jepsen's bank workload: `:transfer {:from 0, :to 1, :amount 5}`, and `:read` of every balance. A transfer that the
// bank refuses is a `:fail`, so one that is `:ok` must have been covered.
export default {
  name: 'bank',
  // Jepsen's default is 100 in all, over eight accounts. Give other first balances with --init '{0 50, 1 50}'.
  init: { 0: 100, 1: 0, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 7: 0 },
  readOnly: ['read'],
  operations: {
    read: (balances) => ({ result: balances }),
    transfer(balances, { from, to, amount }) {
      if (balances[from] < amount) return [];
      const debited = { ...balances, [from]: balances[from] - amount };
      return { state: { ...debited, [to]: debited[to] + amount } };
    },
  },
};
