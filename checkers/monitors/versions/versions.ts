import type { Budget } from '../../budget.js';
import type { History } from '../../history/history.js';
import type { ValueId } from '../../history/values.js';
import { IntList } from '../../tables/int-list.js';
import { LinkedLists } from '../../tables/linked-lists.js';
import { SequenceTable } from '../../tables/sequence-table.js';

/** What one operation leaves in one key, or what the key holds at first. A key goes by its first version. */
export type Version = number;
/** What a read saw: a version, and if that was made by appending, the sighting of the one that it was appended to. */
export type Sighting = number;

export const NONE = -1;
/** No writes add up to what was read. */
export const IMPOSSIBLE: Sighting = -2;
/** Different writes do. Such a read is left out, so that an order then shows nothing. */
export const AMBIGUOUS: Sighting = -3;

/**
 * A history as the versions that each operation writes and sees. Where each read names the writes that it saw, an order
 * is legal exactly when each read finds the version that it saw to be the newest of its key, and each append that was
 * seen finds so the version that it was seen to follow.
 */
export class Versions {
  /** The versions that each operation writes. */
  readonly writes: LinkedLists;
  /** The sightings of each operation. They count only if it takes effect. */
  readonly reads: LinkedLists;
  private readonly writers: IntList;
  private readonly keys: IntList;
  private readonly keyIds: IntList;
  private readonly keyNames: SequenceTable;
  private readonly firstVersions: IntList;
  private readonly name = new Int32Array(2);
  private readonly seen: IntList;
  private readonly before: IntList;
  /** For each version. Only in a violation does one have a second. */
  private readonly latestSighting: IntList;

  constructor(
    readonly history: History,
    readonly budget: Budget,
  ) {
    [this.writes, this.reads] = [new LinkedLists(budget), new LinkedLists(budget)];
    [this.writers, this.keys, this.keyIds] = [new IntList(budget), new IntList(budget), new IntList(budget)];
    [this.seen, this.before, this.latestSighting] = [new IntList(budget), new IntList(budget), new IntList(budget)];
    this.firstVersions = new IntList(budget);
    this.keyNames = new SequenceTable(budget);
  }

  get versionCount(): number {
    return this.writers.length;
  }

  get sightingCount(): number {
    return this.seen.length;
  }

  /** A key of the object that `op` was called on. */
  key(op: number, id: ValueId): Version {
    this.name[0] = id;
    this.name[1] = this.history.columns.object?.[op] ?? 0;
    const number = this.keyNames.intern(this.name);
    if (number === this.firstVersions.length) this.firstVersions.push(this.addVersion(NONE, this.versionCount, id));
    return this.firstVersions.items[number];
  }

  /** An operation writes each key once at most: others see only what it leaves there. */
  addWrite(op: number, key: Version): Version {
    const version = this.addVersion(op, key, this.keyIds.items[key]);
    this.writes.add(op, version);
    return version;
  }

  sighting(version: Version, appendedTo: Sighting = NONE): Sighting {
    const latest = this.latestSighting.items[version];
    if (latest !== NONE && this.before.items[latest] === appendedTo) return latest;
    this.latestSighting.items[version] = this.seen.length;
    this.seen.push(version);
    this.before.push(appendedTo);
    return this.seen.length - 1;
  }

  /** `NONE` for a key's first version. */
  writerOf(version: Version): number {
    return this.writers.items[version];
  }

  keyOf(version: Version): Version {
    return this.keys.items[version];
  }

  describeKey(version: Version): unknown {
    return this.history.values.get(this.keyIds.items[version]);
  }

  versionOf(sighting: Sighting): Version {
    return this.seen.items[sighting];
  }

  /** `NONE` if the version replaced what was there. */
  appendedTo(sighting: Sighting): Sighting {
    return this.before.items[sighting];
  }

  private addVersion(writer: number, key: Version, keyId: ValueId): Version {
    this.keys.push(key);
    this.keyIds.push(keyId);
    this.latestSighting.push(NONE);
    this.writers.push(writer);
    this.budget.tick(4);
    return this.writers.length - 1;
  }
}
