import { Announcements } from './announcements.js';
import { type ArenaOptions, planArena, requireInteger, type Shape, type SharedArena } from './arena.js';
import { ArenaFullError } from './arena-full-error.js';
import { type Draft, NodeDraft } from './draft.js';
import { HeldVersions } from './held-versions.js';
import { layOut, viewMemory } from './memory.js';
import { Reclaimer } from './reclaimer.js';
import { startVersions, Versions } from './versions.js';

/** Builds a new version from the one at `root`, and returns the new root. It may run several times. */
export type Change<Argument> = (draft: Draft, root: number, argument: Argument) => number;

/** Reads the version at `root`, which has `size` nodes. */
export type Query<Argument, Result> = (root: number, size: number, argument: Argument) => Result;

/** A version that stays as it is until it is released. */
export interface HeldVersion {
  /** Runs a query on this version. Throws once it is released. */
  read<Result, Argument = undefined>(query: Query<Argument, Result>, argument?: Argument): Result;
  /** Lets the version's nodes be reused. A second call does nothing. */
  release(): void;
}

/** The classes from which a construction is put together. */
export const standardParts = { Announcements, Versions, Reclaimer, NodeDraft };
export type Parts = typeof standardParts;

export function allocateArena(options: ArenaOptions, shape: Shape): SharedArena {
  const plan = planArena(options, shape);
  const buffer = new SharedArrayBuffer(layOut(plan).bytes);
  startVersions(viewMemory(buffer, plan, 0));
  return { buffer, plan };
}

/** Makes a persistent structure lock-free: read the root, copy the path, compare-and-swap the root, retry. */
export class Construction {
  readonly words: Int32Array;
  /** How many times this handle has had to run a change again. */
  retries = 0;
  protected readonly draft: NodeDraft;
  private readonly announcements: Announcements;
  private readonly versions: Versions;
  private readonly reclaimer: Reclaimer;
  private readonly capacity: number;

  constructor(shared: SharedArena, process: number, parts: Parts = standardParts) {
    if (shared?.plan === undefined) throw new TypeError('expected the whole object that allocate() returned');
    requireInteger('process', process, 0, shared.plan.processes - 1);
    const memory = viewMemory(shared.buffer, shared.plan, process);
    this.words = memory.words;
    this.capacity = shared.plan.capacity;
    this.announcements = new parts.Announcements(memory);
    this.versions = new parts.Versions(memory, this.announcements);
    this.reclaimer = new parts.Reclaimer(memory, new HeldVersions(this.announcements, this.versions));
    this.draft = new parts.NodeDraft(memory, this.reclaimer);
  }

  read<Argument, Result>(query: Query<Argument, Result>, argument: Argument): Result {
    const { versions, announcements } = this;
    const pinned = versions.pin(announcements.operationSlot);
    try {
      return query(versions.rootNodeOf(pinned), versions.sizeOf(pinned), argument);
    } finally {
      announcements.withdraw(announcements.operationSlot);
    }
  }

  /** Returns whether anything changed. */
  update<Argument>(change: Change<Argument>, argument: Argument): boolean {
    const { versions, announcements, draft } = this;
    let published = false;
    this.reclaimer.open();
    try {
      for (; ; this.retries++) {
        const pinned = versions.pin(announcements.operationSlot);
        const oldRoot = versions.rootNodeOf(pinned);
        let newRoot: number;
        try {
          newRoot = change(draft, oldRoot, argument);
        } catch (error) {
          // Others who made progress may have taken the nodes that we freed, or been held up by our own announcement.
          if (!(error instanceof ArenaFullError) || versions.current() === pinned) throw error;
          draft.discard();
          continue;
        }
        if (newRoot === oldRoot && draft.createdCount === 0 && draft.retiredCount === 0) return false;
        published = this.commit(pinned, newRoot);
        if (published) return true;
        draft.discard();
      }
    } finally {
      // First, or our own announcement would hold the nodes that we retire.
      announcements.withdraw(announcements.operationSlot);
      if (published) draft.settle();
      else draft.discard();
      this.reclaimer.close();
    }
  }

  snapshot(): HeldVersion {
    const { versions, announcements } = this;
    const slot = announcements.openSnapshotSlot();
    const pinned = versions.pin(slot);
    let released = false;
    return {
      read<Result, Argument>(query: Query<Argument, Result>, argument?: Argument): Result {
        if (released) throw new Error('this snapshot was released, and can no longer be read');
        return query(versions.rootNodeOf(pinned), versions.sizeOf(pinned), argument as Argument);
      },
      release(): void {
        if (!released) announcements.closeSnapshotSlot(slot);
        released = true;
      },
    };
  }

  /** Publishes the draft, unless another update came first. */
  protected commit(pinned: number, newRoot: number): boolean {
    const { versions, draft } = this;
    const size = versions.sizeOf(pinned) + draft.createdCount - draft.retiredCount;
    if (size > this.capacity) throw new ArenaFullError(`the capacity of ${this.capacity} is used up`);
    const number = versions.numberOf(pinned) + 1;
    draft.stamp(number);
    return versions.publish(pinned, number, newRoot, size);
  }
}
