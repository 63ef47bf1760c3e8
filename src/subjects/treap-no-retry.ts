import { Construction } from '../treap/construction.js';
import { createArena, treapSubject } from './treap-subject.js';

class HopefulConstruction extends Construction {
  protected override commit(pinned: number, newRoot: number): boolean {
    super.commit(pinned, newRoot);
    return true;
  }
}

/** Faulty: a compare-and-swap that fails is not retried, so the update reports a change that nobody will see. */
export default treapSubject(createArena, (shared, process) => new HopefulConstruction(shared, process));
