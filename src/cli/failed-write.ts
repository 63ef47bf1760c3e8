import type { History } from '../../checkers/history/history.js';
import type { Operation } from '../../checkers/history/operation.js';
import { untag } from '../../checkers/history/tagged-values.js';
import { isList, NULL, type ValueId, type Values } from '../../checkers/history/values.js';
import { callText, valueText } from '../report/phrases.js';
import type { Evidence } from '../report/report.js';

const READ_STEPS = ['r', 'read'];
const NO_KEY = -2;

/** A value, and the key within the object that it is under. */
type Entry = [key: ValueId, value: ValueId];

const stepsIn = (values: Values, id: ValueId | undefined): Int32Array[] =>
  id !== undefined && isList(id)
    ? Array.from(values.items(id), (step) => (isList(step) ? values.items(step) : Int32Array.of()))
    : [];

const isRead = (values: Values, step: Int32Array): boolean => READ_STEPS.includes(String(values.get(step[0] ?? NULL)));

/** What an update puts in: its last argument, under its first if the model has keys. */
function writtenBy(history: History, op: number, hasKeys: boolean): Entry[] {
  const { values } = history;
  const [f, args] = [history.name(op), history.argsOf(op)];
  if (f === 'txn')
    return stepsIn(values, args[0]).flatMap((step) => (isRead(values, step) ? [] : [[step[1], step[2]]]));
  if (args.length === 0 || ['read', 'get', 'contains', 'remove', 'delete'].includes(f)) return [];
  return [[hasKeys ? args[0] : NO_KEY, args[args.length - 1]]];
}

/** What an operation found: its result, the items of that, and what a `cas` that succeeded expected. */
function seenBy(values: Values, { f, args = [], result }: Operation, hasKeys: boolean): Entry[] {
  const withItems = (key: ValueId, id: ValueId): Entry[] => {
    const list = untag(values, id, 'set');
    return [id, ...(isList(list) ? values.items(list) : [])].map((value) => [key, value]);
  };
  const id = values.intern(result);
  if (f === 'txn')
    return stepsIn(values, id).flatMap((step) => (isRead(values, step) ? withItems(step[1], step[2]) : []));
  const key = hasKeys ? values.intern(args[0]) : NO_KEY;
  if (result === true && ['cas', 'contains', 'remove'].includes(f))
    return [[key, values.intern(args.at(f === 'cas' ? -2 : -1))]];
  return withItems(key, id);
}

/**
 * Says so if the culprit saw a value whose newest write is marked `:fail`. A `cas` fails all the time, so one counts
 * only if nothing else wrote its value.
 */
export function failedWriteHint({ history, model, result }: Evidence, failed: History): string | undefined {
  const { values } = history;
  const culprit = result.culprit as Operation;
  const hasKeys = model.name === 'kv' || (!!model.user && culprit.f !== 'cas' && culprit.args?.length === 1);
  const object = culprit.object === undefined ? undefined : values.intern(culprit.object);
  const seen = new Set(
    seenBy(values, culprit, hasKeys)
      .filter(([, value]) => value !== NULL)
      .map(String),
  );
  const newestWrites = (from: History): Map<string, number> => {
    const newest = new Map<string, number>();
    for (let op = 0; op < from.length && Number(from.columns.callTime.get(op)) < Number(culprit.return); op++) {
      if (from.columns.object?.[op] !== object) continue;
      for (const entry of writtenBy(from, op, hasKeys)) if (seen.has(String(entry))) newest.set(String(entry), op);
    }
    return newest;
  };
  const suspects = newestWrites(failed);
  const others = suspects.size > 0 ? newestWrites(history) : suspects;
  for (const [entry, op] of suspects) {
    const [write, other] = [failed.operation(op), others.get(entry)];
    if (other !== undefined && (write.f === 'cas' || history.columns.callTime.get(other) > write.call)) continue;
    return (
      `The culprit saw ${valueText(values.get(Number(entry.split(',')[1])))}, which ${callText(write)} would have written, but that ` +
      `is marked :fail on line ${write.line}. If it took effect after all, as after a timeout, the client must mark it :info.`
    );
  }
  return undefined;
}
