import type { History } from '../../../checkers/history/history.js';
import { distance } from './distance.js';
import type { OperationKeys } from './keys.js';
import type { Spotlight } from './spotlight.js';

export const MOST_OPERATIONS = 10_000;
const MOST_IN_EXCERPT = 500;
const MOST_ON_KEY = 500;
/** Enough around the focus to fill a screen, which come before those far away on the same key. */
const NEIGHBOURS = 100;

/** Where the order has each operation of unknown outcome take effect: after the latest call so far. */
export function effectsIn(history: History, order: Int32Array = new Int32Array()): Map<number, number> {
  const effects = new Map<number, number>();
  let latestCall = 0;
  for (const op of order) {
    latestCall = Math.max(latestCall, history.call[op]);
    if (!history.hasOutcome(op)) effects.set(op, latestCall);
  }
  return effects;
}

/** How far each operation is from the focus. */
export function distancesFrom(history: History, focus: number, effects: Map<number, number>): Int32Array {
  return history.call.map((call, op) =>
    distance(call, history.hasOutcome(op) ? history.return[op] : (effects.get(op) ?? call), focus),
  );
}

/** The nearest operations that are wanted, nearest first, without sorting the whole history. */
function nearest(distances: Int32Array, most: number, isWanted: (op: number) => boolean = () => true): number[] {
  let found: number[] = [];
  let limit = Infinity;
  const keepNearest = (): void => {
    found = found.sort((a, b) => distances[a] - distances[b]).slice(0, most);
  };
  for (let op = 0; op < distances.length; op++) {
    if (distances[op] >= limit || !isWanted(op) || found.push(op) < 4 * most) continue;
    keepNearest();
    limit = distances[found[most - 1]];
  }
  keepNearest();
  return found;
}

/** Of a long excerpt, the operations with outcomes say the most. */
export function excerptIds(history: History, { excerpt, mark }: Spotlight, distances: Int32Array): number[] {
  const others = (excerpt?.ids ?? []).filter((op) => op !== mark?.id);
  others.sort((a, b) => Number(history.hasOutcome(b)) - Number(history.hasOutcome(a)) || distances[a] - distances[b]);
  return [...(mark ? [mark.id] : []), ...others].slice(0, MOST_IN_EXCERPT);
}

/** The operations worth drawing, the most telling first. */
export function operationsByWorth(
  first: readonly number[],
  distances: Int32Array,
  { mark, isAboutKey }: Spotlight,
  keys: OperationKeys,
): number[] {
  const near = nearest(distances, MOST_OPERATIONS);
  const onKey = mark && isAboutKey ? nearest(distances, MOST_ON_KEY, keys.sharingWith(mark.id)) : [];
  return [...new Set([...first, ...near.slice(0, NEIGHBOURS), ...onKey, ...near])];
}
