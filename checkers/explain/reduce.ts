import type { History } from '../history/history.js';
import { type Machine, READ } from '../search/machine.js';
import type { Workspace } from '../search/workspace.js';

/**
 * Delta debugging (Zeller and Hildebrandt, 2002): drops ever smaller chunks of `items` for as long as `isEnough` holds
 * of what is left.
 */
export function minimise<Item>(items: Item[], isEnough: (kept: Item[]) => boolean, mayGoOn: () => boolean): Item[] {
  let kept = items;
  for (let size = kept.length; size > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let start = 0; start < kept.length && mayGoOn(); ) {
      const fewer = kept.toSpliced(start, size);
      if (isEnough(fewer)) kept = fewer;
      else start += size;
    }
  }
  return kept;
}

/** Whether dropping `other` could make `op` illegal. */
function dependsOn(history: History, machine: Machine, op: number, other: number): boolean {
  if (history.call[other] > history.return[op]) return false;
  if (machine.roleOf(other) === READ) return machine.anchorOf?.(op) === other;
  return machine.affects?.(other, op) ?? true;
}

/** A step of the search costs about this many looks at a pair of operations. */
const LOOKS_PER_STEP = 32;

/**
 * `seeds`, and all of `ops` that they depend on, directly or not; or `undefined` if that is more than `limit`.
 * Dropping the rest keeps a linearizable history linearizable, which dropping just anything would not.
 */
export function withSupport(
  workspace: Workspace,
  machine: Machine,
  seeds: number[],
  ops: number[],
  limit = Infinity,
): number[] | undefined {
  const { history, budget } = workspace;
  const kept = new Set(seeds);
  let rest = ops;
  for (const op of kept) {
    budget.tick(rest.length);
    workspace.steps += Math.ceil(rest.length / LOOKS_PER_STEP);
    rest = rest.filter((other) => {
      if (!kept.has(other) && dependsOn(history, machine, op, other)) kept.add(other);
      return !kept.has(other);
    });
    if (kept.size > limit) return undefined;
  }
  return [...kept];
}
