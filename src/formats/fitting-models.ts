import type { History } from '../../checkers/history/history.js';
import { isList } from '../../checkers/history/values.js';
import { modelsByName } from '../../checkers/models/built-in.js';

/** Each has all of the other's operations, and does the same with them unless it is given options. */
const EXTENDS: Record<string, string> = { 'cas-register': 'register', semaphore: 'mutex', 'blocking-queue': 'queue' };

export const withoutExtensions = (models: string[]): string[] =>
  models.filter((model) => !models.includes(EXTENDS[model]));

/** For transactions with these kinds of step. Where none updates, a register may hold a list as well. */
export function transactionModels(kinds: ReadonlySet<unknown>, readsLists: boolean): string[] {
  if (kinds.has('append')) return kinds.has('write') ? [] : ['list-append'];
  return kinds.has('write') || !readsLists ? ['multi-register'] : ['multi-register', 'list-append'];
}

/** Each operation's name, and the numbers of arguments that it is called with. */
export function operationsUsed(history: History): Map<string, Set<number>> {
  const used = new Map<string, Set<number>>();
  for (let op = 0; op < history.length; op++) {
    const f = history.name(op);
    if (!used.get(f)?.add(history.argCount(op))) used.set(f, new Set([history.argCount(op)]));
  }
  return used;
}

/** The built-in models that have a history's operations. */
export function modelsFitting(history: History): string[] {
  const { values, columns } = history;
  const used = [...operationsUsed(history)];
  const fits = (arities: Readonly<Record<string, number | undefined>> = {}): boolean =>
    used.every(([f, counts]) => Object.hasOwn(arities, f) && counts.size === 1 && counts.has(arities[f] ?? -1));
  const fitting = withoutExtensions([...modelsByName].filter(([, make]) => fits(make().arities)).map(([name]) => name));
  if (!fitting.includes('list-append')) return fitting;
  const stepsIn = (ids: Int32Array): number[] =>
    [...new Set(ids)].flatMap((id) => (isList(id) ? [...values.items(id)] : [])).filter(isList);
  const kinds = new Set(stepsIn(columns.args).map((step) => values.get(values.items(step)[0] ?? 0)));
  const readsLists = stepsIn(columns.result).some((step) => isList(values.items(step)[2]));
  return transactionModels(kinds, readsLists);
}
