import { isList, isObject, NULL, type ValueId } from '../../../checkers/history/values.js';
import { transactionModels, withoutExtensions } from '../fitting-models.js';
import type { Calls } from './calls.js';
import { MEANINGS } from './meanings.js';
import { isTransaction, kindOf } from './steps.js';

type Sort = 'number' | 'text' | 'collection' | 'other';

/** For each operation's name, the sorts of value other than nil that it has. */
type Sorts = Map<string, Set<Sort>>;

/** What the values rule out, of the models that have the operations' names. */
function unsuited(given: Sorts, answers: Sorts, hasKeys: boolean): Record<string, boolean> {
  const uses = (...names: string[]): boolean => names.some((name) => given.has(name));
  const sortsOf = (sorts: Sorts, ...names: string[]): Sort[] => names.flatMap((name) => [...(sorts.get(name) ?? [])]);
  const [read, written] = [sortsOf(answers, 'read', 'final-read', 'get'), sortsOf(given, 'write', 'put', 'append')];
  // Such a read lists what was written, so the object is no register.
  const gathers = read.includes('collection') && written.length > 0 && !written.includes('collection');
  const isKv = uses('append', 'delete') || (hasKeys && uses('get', 'put'));
  const mayBeAny = read.length === 0 && uses('add', 'insert', 'remove', 'contains');
  // A value may be the lock's owner, or say which of several locks is meant.
  const namesLock = sortsOf(given, ...given.keys()).length > 0;
  return {
    register: isKv || gathers || sortsOf(given, 'read', 'get').includes('collection'),
    kv: !isKv || gathers || sortsOf(given, 'append').some((sort) => sort !== 'text'),
    set: !mayBeAny && !read.includes('collection'),
    counter: sortsOf(given, 'add').some((sort) => sort !== 'number') || (!mayBeAny && !read.includes('number')),
    mutex: namesLock,
    semaphore: namesLock,
    rwlock: namesLock,
  };
}

/** The built-in models whose meanings suit the calls. With `arePairs`, each value stands beside its key. */
export function fittingModels(calls: Calls, hasKeys: boolean, arePairs: boolean): string[] {
  const { values } = calls;
  const inner = (id: ValueId): ValueId => (arePairs && values.lengthOf(id) === 2 ? values.item(id, 1) : id);
  const note = (sorts: Sorts, name: string, id: ValueId): void => {
    if (!sorts.has(name)) sorts.set(name, new Set());
    if (id === NULL) return;
    const scalar = values.isNumber(id) ? 'number' : values.isString(id) ? 'text' : 'other';
    sorts.get(name)?.add(isList(id) || isObject(id) ? 'collection' : scalar);
  };
  const [given, answers]: Sorts[] = [new Map(), new Map()];
  const stepKinds = new Set<string | undefined>();
  let [areTransactions, readsLists] = [true, false];
  calls.every(({ f, ok, input, output }) => {
    const [asked, answer] = [inner(input), ok ? inner(output) : NULL];
    note(given, calls.nameOf(f), asked);
    note(answers, calls.nameOf(f), answer);
    areTransactions &&= isTransaction(values, asked);
    if (!areTransactions) return true;
    for (const step of values.items(isTransaction(values, answer) ? answer : asked)) {
      stepKinds.add(kindOf(values, step));
      readsLists ||= isList(values.item(step, 2));
    }
    return true;
  }, 'all');
  if (areTransactions && stepKinds.size > 0) return transactionModels(stepKinds, readsLists);
  const isRuledOut = unsuited(given, answers, hasKeys);
  const hasAll = (model: string): boolean => [...given.keys()].every((name) => Object.hasOwn(MEANINGS[model], name));
  return withoutExtensions(Object.keys(MEANINGS).filter((model) => !isRuledOut[model] && hasAll(model)));
}
