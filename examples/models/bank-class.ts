// The same specification as bank.ts, as an ordinary sequential class.
export default class Bank {
  static readOnly = ['balance', 'total'];
  #balances: Record<string, number>;

  constructor(balances = { alice: 100, bob: 100 }) {
    this.#balances = balances;
  }

  transfer(from: string, to: string, amount: number): boolean {
    if (from === to || this.#balances[from] < amount) return false;
    this.#balances[from] -= amount;
    this.#balances[to] += amount;
    return true;
  }

  balance(account: string): number {
    return this.#balances[account];
  }

  total(): number {
    return Object.values(this.#balances).reduce((sum, balance) => sum + balance);
  }
}
