/** A write-through cache in front of a slow store. Whatever goes to the store for one key takes turns. */
export class Cache {
  entries = new Map();
  #turns = new Map();

  constructor(store) {
    this.store = store;
  }

  async get(key) {
    return this.entries.has(key) ? this.entries.get(key) : this.inTurn(key, () => this.fill(key));
  }

  put(key, value) {
    return this.inTurn(key, async () => {
      await this.store.put(key, value);
      this.entries.set(key, value);
    });
  }

  async fill(key) {
    const value = await this.store.get(key);
    this.entries.set(key, value);
    return value;
  }

  inTurn(key, action) {
    const turn = (this.#turns.get(key) ?? Promise.resolve()).then(action, action);
    this.#turns.set(key, turn);
    return turn;
  }
}

/** The bug: it checks for a miss, waits, and then acts. A put in between is overwritten with the old value. */
export class RacyCache extends Cache {
  async get(key) {
    return this.entries.has(key) ? this.entries.get(key) : this.fill(key);
  }
}
