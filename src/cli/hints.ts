import type { History } from '../../checkers/history/history.js';
import { jsonText } from '../../checkers/history/json-text.js';
import type { Operation } from '../../checkers/history/operation.js';
import { NULL } from '../../checkers/history/values.js';
import { InputError } from '../../checkers/input-error.js';
import { modelsByName } from '../../checkers/models/built-in.js';
import type { Model } from '../../checkers/models/model.js';
import { shellCommand } from '../report/safe-text.js';

const LONGEST_INIT = 200;
const MOST_NAMES = 12;
/** Each key or item that is looked at costs a pass over the history. */
const MOST_LOOKED_AT = 8;
const WRITES = ['write', 'put', 'delete', 'txn'];
const PUTS = ['enqueue', 'push', 'add', 'insert'];

/** The error for a history that nobody has named a model for. */
export function noModelError(history: History): InputError {
  const used = new Map<string, Set<number>>();
  for (let op = 0; op < history.length; op++) {
    const f = history.name(op);
    if (!used.get(f)?.add(history.argCount(op))) used.set(f, new Set([history.argCount(op)]));
  }
  const fits = ({ arities = {} }: Model): boolean =>
    [...used].every(([f, counts]) => Object.hasOwn(arities, f) && counts.size === 1 && counts.has(arities[f] ?? -1));
  const fitting = [...modelsByName].filter(([, make]) => fits(make())).map(([name]) => name);
  const names = [...used.keys()].slice(0, MOST_NAMES).map((f) => f.slice(0, 40));
  const operations = `its operations${names.length > 0 ? ` (${names.join(', ')})` : ''}`;
  return new InputError(
    fitting.length > 0
      ? `name a model with --model. These fit ${operations}: ${fitting.join(', ')}.`
      : `name a model with --model. No built-in one fits ${operations}, so write your own: --model ./model.ts.`,
  );
}

/** Ways in which a violation may come from how the history was checked, and not from the system under test. */
export function hintsFor(history: History, model: Model, culprit: Operation): string[] {
  if (!model.options) return [];
  return [initHint(history, model, culprit), nilReadHint(history, culprit)].filter((hint) => hint !== undefined);
}

function nilReadHint(history: History, { f, result }: Operation): string | undefined {
  const readsNil =
    f === 'txn'
      ? stepsOf(result).some(([action, , value]) => action === 'read' && value === null)
      : ['read', 'get', 'keys'].includes(f) && result === null;
  if (!readsNil || history.header.source !== 'jepsen') return undefined;
  return 'The culprit read nil, which is taken as a value. If it means "no answer", as in Knossos, add --nil-read unknown.';
}

const stepsOf = (list: unknown): unknown[][] => (Array.isArray(list) ? list.filter(Array.isArray) : []);

function initHint(history: History, model: Model, culprit: Operation): string | undefined {
  const first = FIRST_STATES[model.name]?.(culprit, new Past(history, culprit));
  if (first === undefined) return undefined;
  const given = model.options?.init;
  const init = jsonText(model.name === 'multi-register' ? Object.assign({}, given, first.init) : first.init);
  const flag = 'init' in first && init.length <= LONGEST_INIT ? shellCommand(['--init', init]) : '--init';
  return (
    `The culprit is the first to see the object, and the check began from ${given === undefined ? 'the default' : 'the given'} ` +
    `state. If the object began in another, say so with ${flag}.`
  );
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
    return { init: Object.fromEntries(firstReads.map(([, key, value]) => [key, value])) };
  },
  counter: ({ result }, past) =>
    past.has((f) => f !== 'add') ? undefined : past.has(() => true) ? {} : { init: result },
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
