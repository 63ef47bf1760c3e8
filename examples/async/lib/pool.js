/** Lends out at most `max` connections, and opens them as they are needed. */
export class Pool {
  size = 0;
  idle = [];
  waiters = [];

  constructor(database, max) {
    this.database = database;
    this.max = max;
  }

  async acquire() {
    if (this.idle.length > 0) return this.idle.pop();
    return this.size < this.max ? this.open() : new Promise((lend) => this.waiters.push(lend));
  }

  release(connection) {
    if (this.waiters.length > 0) this.waiters.shift()(connection);
    else this.idle.push(connection);
  }

  async open() {
    this.size++;
    try {
      return await this.database.connect();
    } catch (error) {
      this.size--;
      // There is room again, so the first in line has a try.
      this.waiters.shift()?.(this.acquire());
      throw error;
    }
  }
}

/** The bug: it counts a connection only once that is open. Until then, others see room that is not there. */
export class OverfullPool extends Pool {
  async open() {
    const connection = await this.database.connect();
    this.size++;
    return connection;
  }
}
