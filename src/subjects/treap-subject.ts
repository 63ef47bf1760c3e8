import type { SharedArena } from '../treap/arena.js';
import { allocateArena, Construction } from '../treap/construction.js';
import { SharedTreap, type TreapSnapshot, treapShape } from '../treap/shared-treap.js';

/** What `create` is told about the scenario. */
export interface ScenarioSize {
  readonly processes: number;
  readonly keys: number;
  readonly operations: number;
}

/** Scenarios hold at most this many snapshots in each process. */
export const SNAPSHOTS = 2;

/** The shortest batches, so that even a dozen operations reuse nodes and pass them between processes. */
function batchFor({ operations }: ScenarioSize): number {
  return Math.min(64, Math.ceil((operations + 1) / 64));
}

export function capacityFor({ keys, operations }: ScenarioSize): number {
  return Math.min(keys, operations);
}

/** By default, just enough room for every snapshot and every stalled operation to hold a version of its own. */
export function createArena(size: ScenarioSize, spare = size.processes * (SNAPSHOTS + 1) * capacityFor(size)) {
  const capacity = capacityFor(size);
  const options = { capacity, processes: size.processes, snapshots: SNAPSHOTS, spare };
  return allocateArena(options, { ...treapShape(capacity), batch: batchFor(size) });
}

/** The operations of the `set` model, on a treap. */
export function setOperations(shared: SharedArena, process: number, construction = new Construction(shared, process)) {
  const set = new SharedTreap(shared, process, construction);
  const snapshots = new Map<unknown, TreapSnapshot>();
  const named = (name: unknown): TreapSnapshot => {
    const snapshot = snapshots.get(name);
    if (snapshot === undefined) throw new Error(`process ${process} holds no snapshot named ${JSON.stringify(name)}`);
    return snapshot;
  };
  return {
    insert: (key: number) => set.insert(key),
    remove: (key: number) => set.remove(key),
    contains: (key: number) => set.contains(key),
    size: () => set.size(),
    keys: () => set.keys(),
    range: (low: number, high: number) => set.range(low, high),
    snapshot(name: unknown): void {
      snapshots.set(name, set.snapshot());
    },
    containsAt: (name: unknown, key: number) => named(name).contains(key),
    keysAt: (name: unknown) => named(name).keys(),
    release(name: unknown): void {
      named(name).release();
      snapshots.delete(name);
    },
  };
}

/** A subject whose processes each run the treap on the construction that `assemble` gives them. */
export function treapSubject(
  assemble: (shared: SharedArena, process: number) => Construction,
  create: (size: ScenarioSize) => SharedArena = (size) => createArena(size),
) {
  return {
    model: 'set' as const,
    create,
    attach: (shared: SharedArena, { process }: { process: number }) =>
      setOperations(shared, process, assemble(shared, process)),
  };
}
