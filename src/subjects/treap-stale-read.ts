import { type Change, Construction, type HeldVersion, type Query, type Repair } from '../treap/construction.js';
import { createArena, SNAPSHOTS, treapSubject } from './treap-subject.js';

class CachingConstruction extends Construction {
  private cached: HeldVersion | undefined;

  override read<Argument, Result>(query: Query<Argument, Result>, argument: Argument): Result {
    this.cached ??= this.snapshot();
    return this.cached.read(query, argument);
  }

  override update<Argument>(change: Change<Argument>, argument: Argument, repair?: Repair<Argument>): boolean {
    this.cached?.release();
    this.cached = undefined;
    return super.update(change, argument, repair);
  }
}

/** Faulty: reads use a cached root, which only the process's own updates refresh. */
export default treapSubject(
  (context) => createArena(context, { snapshots: SNAPSHOTS + 1 }),
  (shared, process) => new CachingConstruction(shared, process),
);
