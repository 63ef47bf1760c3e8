import { jsonText } from '../../../checkers/history/json-text.js';
import { isList, NULL, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { MISSING } from '../syntax/token-cache.js';
import type { Call, Calls } from './calls.js';
import { plainName } from './events.js';

const READS = ['read', 'get', 'dequeue', 'pop', 'poll'];

export const show = (values: Values, id: ValueId): string => jsonText(values.get(id)).slice(0, 80);

/** Whether there are calls, and each has a `:key`. */
export function hasKeyFields(calls: Calls): boolean {
  return calls.every((call) => call.key !== MISSING) && !calls.every(() => false);
}

/** Calls that name several keys cannot be checked as one object, and a call that names none could be about any. */
export function refuseSomeKeys(calls: Calls): void {
  const keys = new Set<ValueId>();
  if (calls.every(({ key }) => key === MISSING || keys.add(key).size < 2)) return;
  calls.every(({ key, f, callLine }) => {
    if (key !== MISSING) return true;
    const name = plainName(calls.values.get(f));
    throw new InputError(`${name} has no :key, but other calls name several, so its object is not known`, callLine);
  });
}

/**
 * Whether each value looks like `[key value]`. A register may well hold pairs, so some call has to show more:
 * a read that is invoked with `[key nil]`, or a `cas` of `[key [from to]]` whose key is no pair.
 */
export function looksIndependent(calls: Calls): boolean {
  const { values } = calls;
  let shown = false;
  const allPairs = calls.every(({ f, input }) => {
    const length = values.lengthOf(input);
    if (length === 2 && shown) return true;
    const name = plainName(values.get(f));
    if (length !== 2) return name === 'cas' ? length === 3 : READS.includes(name) && input === NULL;
    const [key, value] = values.items(input);
    if (name === 'cas') shown = !isList(key) && values.lengthOf(value) === 2;
    else shown = value === NULL || (name === 'txn' && !isList(key));
    return true;
  });
  return allPairs && shown;
}

/** Moves the key of a `[key value]` into `call.key`. Some tests write a `cas` as `[key from to]`. */
export function splitPairs(call: Call, f: string, values: Values): void {
  const split = (id: ValueId): [ValueId, ValueId] | undefined => {
    const length = values.lengthOf(id);
    if (length !== 2 && !(length === 3 && f === 'cas')) return undefined;
    return [values.item(id, 0), length === 2 ? values.item(id, 1) : values.list(values.items(id), 1)];
  };
  const keyAlone = !isList(call.input) && call.input !== NULL && ['get', 'read', 'delete'].includes(f);
  const input = keyAlone ? [call.input, NULL] : split(call.input);
  const output = call.ok ? split(call.output) : undefined;
  const key = input?.[0] ?? output?.[0];
  if (key === undefined || (input === undefined && call.input !== NULL)) {
    if (call.input === NULL && !call.ok && ['read', 'get'].includes(f)) call.key = NULL;
    else throw new InputError(`${f} has no key: expected [key value], not ${show(values, call.input)}`, call.callLine);
    return;
  }
  // Without the key beside it, a result cannot be told from the echo of a call.
  const isBare = output === undefined && keyAlone && call.output !== call.input;
  if (call.ok && output?.[0] !== key && !isBare && (output !== undefined || READS.includes(f))) {
    const expected = `[${show(values, key)} value]`;
    throw new InputError(`${f} should complete with ${expected}, not ${show(values, call.output)}`, call.returnLine);
  }
  call.key = key;
  call.input = input?.[1] ?? NULL;
  if (output) call.output = output[1];
  else if (f === 'delete') call.output = NULL;
}
