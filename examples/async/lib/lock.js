/** A lock for callers on one event loop. `release` hands it straight to the first in line. */
export class Lock {
  held = false;
  waiters = [];

  async acquire() {
    if (this.held) await new Promise((wake) => this.waiters.push(wake));
    this.held = true;
  }

  release() {
    this.held = this.waiters.length > 0;
    this.waiters.shift()?.();
  }
}

/** The bug: it is free from the release until the waiter wakes, a microtask later. A newcomer can take it then. */
export class BargingLock extends Lock {
  release() {
    this.held = false;
    this.waiters.shift()?.();
  }
}
