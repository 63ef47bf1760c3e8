import { ACCOUNTS, FIRST_BALANCE } from './objects.js';

export default class Bank {
  static readOnly = ['balance'];
  readonly #balances = new Map(ACCOUNTS.map((account) => [account, FIRST_BALANCE]));

  transfer(from: string, to: string, amount: number): boolean {
    if (this.balance(from) < amount) return false;
    this.#balances.set(from, this.balance(from) - amount).set(to, this.balance(to) + amount);
    return true;
  }

  balance(account: string): number {
    return this.#balances.get(account) ?? 0;
  }
}
