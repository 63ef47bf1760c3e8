import type { History } from '../../../checkers/history/history.js';
import { jsonText } from '../../../checkers/history/json-text.js';
import type { Operation } from '../../../checkers/history/operation.js';

/** Results hold copies of operations. Gives each its own index, choosing among twins one that is not in `avoid`. */
export function idsOf(history: History, copies: readonly Operation[], avoid?: Int32Array): number[] {
  const calls = new Set(copies.map(({ call }) => call));
  const lines = new Set(copies.map(({ line }) => line ?? 0));
  const twins = new Map(copies.map((copy): [string, number[]] => [jsonText(copy), []]));
  for (let op = history.length - 1; op >= 0; op--) {
    if (lines.has(history.columns.line[op]) && calls.has(history.columns.callTime.get(op)))
      twins.get(jsonText(history.operation(op)))?.push(op);
  }
  return copies.flatMap((copy) => {
    const candidates = twins.get(jsonText(copy)) ?? [];
    const free = candidates.findLastIndex((op) => !avoid?.includes(op));
    return candidates.splice(free, 1);
  });
}
