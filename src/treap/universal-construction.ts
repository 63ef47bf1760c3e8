import { type ArenaOptions, NIL, type SharedArena } from './arena.js';
import { allocateArena, Construction } from './construction.js';
import type { Draft } from './draft.js';

/** The size of a structure's nodes and updates, and of its arena. */
export interface StructureOptions extends ArenaOptions {
  /** The 32-bit integers in a node, up to 64. */
  readonly fields: number;
  /** The most nodes that one update creates, and the most that it retires. Going beyond it is a `RangeError`. */
  readonly nodesPerUpdate: number;
}

/** A version that stays as it is until it is released. It belongs to the thread that took it. */
export interface StructureSnapshot {
  /** Runs a query on this version. Throws once it is released. */
  read<Result>(query: (root: number, size: number) => Result): Result;
  /** Lets the version's nodes be reused. A second call does nothing. */
  release(): void;
}

/**
 * Makes any persistent, rooted structure linearizable and lock-free, and reclaims its nodes.
 * A node is the index of its first field in `words`, and 0 is no node. The structure starts with the root 0.
 */
export class UniversalConstruction {
  /** The fields of all nodes: field `i` of `node` is `words[node + i]`. */
  readonly words: Int32Array;
  private readonly construction: Construction;
  private readonly draft: Draft;
  private readonly nodeWords: number;
  private activity: 'reading' | 'updating' | undefined;

  /** Allocates an empty structure. Send the result to each thread that will use it. */
  static allocate(options: StructureOptions): SharedArena {
    return allocateArena(options, { fields: options.fields, nodesPerUpdate: options.nodesPerUpdate });
  }

  /** Opens the structure as process number `process`. No two threads may use the same number at the same time. */
  constructor(shared: SharedArena, process: number) {
    this.construction = new Construction(shared, process);
    this.words = this.construction.words;
    this.nodeWords = 1 << shared.plan.nodeShift;
    this.draft = {
      create: () => this.openDraft().create(),
      copy: (node) => this.openDraft().copy(this.checkedNode(node)),
      retire: (node) => this.openDraft().retire(this.checkedNode(node)),
    };
  }

  /** Runs a query on the current version, which has `size` nodes. Its nodes must not be used once the query returns. */
  read<Result>(query: (root: number, size: number) => Result): Result {
    return this.during('reading', () => this.construction.read((root, size) => query(root, size), undefined));
  }

  /**
   * Builds a new version and makes it current. `change` returns the new root, or the old one to change nothing. It runs
   * again whenever another update comes first, so only its last run counts. Returns whether anything changed.
   * If `change` throws, or there is no room (`ArenaFullError`), nothing changes.
   */
  update(change: (root: number, draft: Draft) => number): boolean {
    const checkedChange = (root: number): number => {
      const newRoot = change(root, this.draft);
      return newRoot === NIL ? NIL : this.checkedNode(newRoot);
    };
    return this.during('updating', () => this.construction.update(checkedChange, undefined));
  }

  /** Holds the current version, without copying it. Throws `ArenaFullError` if this process holds too many. */
  snapshot(): StructureSnapshot {
    const version = this.construction.snapshot();
    return { read: (query) => version.read((root, size) => query(root, size)), release: () => version.release() };
  }

  /** A process has one announcement for its operation, so an inner one would leave the outer one unprotected. */
  private during<Result>(activity: 'reading' | 'updating', operation: () => Result): Result {
    if (this.activity !== undefined) throw new Error(`read and update cannot be called while ${this.activity}`);
    this.activity = activity;
    try {
      return operation();
    } finally {
      this.activity = undefined;
    }
  }

  private openDraft(): Draft {
    if (this.activity !== 'updating') throw new Error('a draft can be used only during its update');
    return this.construction.draft;
  }

  private checkedNode(node: number): number {
    if (Number.isInteger(node) && node > NIL && node < this.words.length && node % this.nodeWords === 0) return node;
    throw new RangeError(`${String(node)} is not a node`);
  }
}
