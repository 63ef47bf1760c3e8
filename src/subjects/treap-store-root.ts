import { Construction } from '../treap/construction.js';
import { Versions } from '../treap/versions.js';
import { treapSubject } from './treap-subject.js';
import { createArenaWithoutReuse, partsWithoutReuse } from './without-reuse.js';

class StoringVersions extends Versions {
  protected override swapRoot(_expected: number, record: number): boolean {
    Atomics.store(this.root, 0, record);
    return true;
  }
}

const parts = { ...partsWithoutReuse, Versions: StoringVersions };

/** Faulty: a store replaces the compare-and-swap, so an update wipes out any that finished while it was copying. */
export default treapSubject(createArenaWithoutReuse, (shared, process) => new Construction(shared, process, parts));
