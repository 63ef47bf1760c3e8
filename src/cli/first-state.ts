import type { History } from '../../checkers/history/history.js';
import { jsonText, keyName } from '../../checkers/history/json-text.js';
import type { Operation } from '../../checkers/history/operation.js';
import { NULL } from '../../checkers/history/values.js';
import type { Evidence } from '../report/report.js';

/** Each key or item that is looked at costs a pass over the history. */
const MOST_LOOKED_AT = 8;
const WRITES = ['write', 'put', 'delete', 'txn'];
const PUTS = ['enqueue', 'push', 'add', 'insert'];

export const stepsOf = (list: unknown): unknown[][] => (Array.isArray(list) ? list.filter(Array.isArray) : []);

/** Present if another first state might explain the culprit, with that state where it is plain. */
export function likelyInit({ history, model, result: { culprit, key } }: Evidence): { init?: unknown } | undefined {
  // No first state brings back a key that a set has lost.
  const isLost =
    model.name === 'set' && key !== undefined && Array.isArray(culprit?.result) && !culprit.result.includes(key);
  if (isLost) return undefined;
  const first = culprit && model.options && FIRST_STATES[model.name]?.(culprit, new Past(history, culprit));
  if (!first || model.name !== 'multi-register') return first;
  const given = Object(model.options?.init);
  // What is given already cannot be given again.
  const isNew = Object.keys(first.init as object).some((name) => !Object.hasOwn(given, name));
  return isNew ? { init: { ...(first.init as object), ...given } } : undefined;
}

/** What happened to the culprit's object before the culprit returned. */
class Past {
  private readonly culprit: number;

  constructor(
    readonly history: History,
    culprit: Operation,
  ) {
    const text = jsonText(culprit);
    const isCulprit = (line: number, op: number): boolean =>
      line === culprit.line &&
      history.columns.callTime.get(op) === culprit.call &&
      jsonText(history.operation(op)) === text;
    this.culprit = history.columns.line.findIndex(isCulprit);
  }

  /** Whether an operation that passes `test` has returned. A write that overlaps the culprit may yet come after it. */
  has(test: (f: string, op: number) => boolean): boolean {
    const { history, culprit } = this;
    const { object } = history.columns;
    return history.return.some((rank, op) => {
      if (rank >= history.return[culprit] || object?.[op] !== object?.[culprit]) return false;
      return (rank < history.call[culprit] || !WRITES.includes(history.name(op))) && test(history.name(op), op);
    });
  }

  hasSameKey(op: number): boolean {
    return this.history.arg(op, 0) === this.history.arg(this.culprit, 0);
  }

  /** Whether nothing in the whole history puts this item in. */
  lacks(item: unknown): boolean {
    const { history } = this;
    const id = history.values.intern(item);
    return id !== NULL && !history.return.some((_, op) => history.arg(op, 0) === id && PUTS.includes(history.name(op)));
  }
}

/** Says whether another first state might explain the culprit, and which, where that is plain. */
type FirstState = (culprit: Operation, past: Past) => { init?: unknown } | undefined;

const ofCell = ({ f, args = [], result }: Operation): { init?: unknown } =>
  f !== 'cas' ? { init: result } : result === true ? { init: args.at(-2) } : {};

const ofContainer: FirstState = ({ f, result }, past) =>
  !PUTS.includes(f) && past.lacks(result) && !past.has((earlier) => earlier === f) ? {} : undefined;

const FIRST_STATES: Record<string, FirstState | undefined> = {
  register: (culprit, past) => (past.has(() => true) ? undefined : ofCell(culprit)),
  kv: (culprit, past) => (past.has((_, op) => past.hasSameKey(op)) ? undefined : ofCell(culprit)),
  'multi-register': ({ result }, past) => {
    const { history } = past;
    const touches = (op: number, key: unknown): boolean =>
      history.values
        .items(history.arg(op, 0))
        .some((step) => history.values.item(step, 1) === history.values.intern(key));
    const firstReads = stepsOf(result)
      .slice(0, MOST_LOOKED_AT)
      .filter(([action, key, value]) => action === 'read' && value !== null && !past.has((_, op) => touches(op, key)));
    if (firstReads.length === 0) return undefined;
    return { init: Object.fromEntries(firstReads.map(([, key, value]) => [keyName(key), value])) };
  },
  counter: ({ result }, past) =>
    result === null || past.has((f) => f !== 'add') ? undefined : past.has(() => true) ? {} : { init: result },
  set: ({ f, args = [], result }, past) => {
    const found = Array.isArray(result)
      ? result.slice(0, MOST_LOOKED_AT)
      : result === true && f !== 'insert'
        ? args.slice(-1)
        : [];
    const isFirstLook = !past.has((earlier, op) => earlier === 'keys' || (args.length === 1 && past.hasSameKey(op)));
    return isFirstLook && found.some((key) => past.lacks(key)) ? {} : undefined;
  },
  queue: ofContainer,
  stack: ofContainer,
  'priority-queue': ofContainer,
};
