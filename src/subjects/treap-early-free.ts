import { Announcements } from '../treap/announcements.js';
import { Construction, standardParts } from '../treap/construction.js';
import { HeldVersions } from '../treap/held-versions.js';
import type { Memory } from '../treap/memory.js';
import { Reclaimer } from '../treap/reclaimer.js';
import { Versions } from '../treap/versions.js';
import { createArena, treapSubject } from './treap-subject.js';

class OperationsOnly extends Announcements {
  protected override snapshotSlotsInUse(): number {
    return 0;
  }
}

class HastyReclaimer extends Reclaimer {
  constructor(memory: Memory) {
    const announcements = new OperationsOnly(memory);
    super(memory, new HeldVersions(announcements, new Versions(memory, announcements)));
  }
}

const parts = { ...standardParts, Reclaimer: HastyReclaimer };

/** Faulty: the reclaimer overlooks snapshots, so it frees nodes that their versions still hold. */
export default treapSubject(createArena, (shared, process) => new Construction(shared, process, parts));
