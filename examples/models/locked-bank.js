// linpoint run examples/models/locked-bank.js
import bank from './bank.ts';

const [LOCK, ALICE, BOB] = [0, 1, 2];
const CELLS = { alice: ALICE, bob: BOB };

/** Two accounts in shared memory behind one lock, with the bank as their model. */
export default {
  model: bank,
  operations(fc) {
    const account = fc.constantFrom('alice', 'bob');
    return { transfer: fc.tuple(account, account, fc.nat(150)), balance: fc.tuple(account), total: fc.tuple() };
  },
  create: () => new Int32Array(new SharedArrayBuffer(12)).fill(100, ALICE),
  attach(cells) {
    const locked =
      (work) =>
      (...args) => {
        while (Atomics.exchange(cells, LOCK, 1) === 1) Atomics.wait(cells, LOCK, 1);
        const result = work(...args);
        Atomics.store(cells, LOCK, 0);
        Atomics.notify(cells, LOCK, 1);
        return result;
      };
    return {
      transfer: locked((from, to, amount) => {
        if (from === to || cells[CELLS[from]] < amount) return false;
        cells[CELLS[from]] -= amount;
        cells[CELLS[to]] += amount;
        return true;
      }),
      balance: locked((account) => cells[CELLS[account]]),
      total: locked(() => cells[ALICE] + cells[BOB]),
    };
  },
};
