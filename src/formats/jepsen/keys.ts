import { isList, NULL, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { MISSING } from '../syntax/token-cache.js';
import type { Call, Calls } from './calls.js';
import { show } from './events.js';
import { isTransaction } from './steps.js';

const READS = ['read', 'final-read', 'get', 'dequeue', 'pop', 'poll', 'peek', 'take', 'drain'];
const WITHOUT_VALUE = [...READS, 'acquire', 'release', 'lock', 'unlock', 'delete'];
const MAY_HAVE_KEY_ALONE = ['get', 'read', 'delete'];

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
    throw new InputError(
      `${calls.nameOf(f)} has no :key, but other calls name several, so its object is not known`,
      callLine,
    );
  });
}

export interface Pairs {
  /** Whether every value could be a `[key value]`. A register may well hold pairs, so that proves nothing. */
  areAll: boolean;
  /** The operations that show more: a read of `[key nil]`, a `cas` of `[key [from to]]`, or a `[key [steps…]]`. */
  shownBy: string[];
}

export function pairsIn(calls: Calls): Pairs {
  const { values } = calls;
  const shownBy = new Set<string>();
  let [some, all] = [false, true];
  calls.every(({ f, input, ok, output }) => {
    const [name, length] = [calls.nameOf(f), values.lengthOf(input)];
    if (length !== 2) {
      const isRead =
        READS.includes(name) && input === NULL && (!ok || output === NULL || values.lengthOf(output) === 2);
      all &&= isRead || (name === 'cas' && length === 3) || (MAY_HAVE_KEY_ALONE.includes(name) && input !== NULL);
      return true;
    }
    some = true;
    const [key, value] = [values.item(input, 0), values.item(input, 1)];
    if (name === 'cas') all &&= values.lengthOf(value) === 2;
    if (shownBy.has(name) || key === NULL) return true;
    const isCompound =
      name === 'cas' ? values.lengthOf(value) === 2 : values.lengthOf(value) > 0 && isTransaction(values, value);
    if ((isCompound && !isList(key)) || (value === NULL && WITHOUT_VALUE.includes(name))) shownBy.add(name);
    return true;
  }, 'all');
  // Only where all calls have keys is a `cas` from a scalar to a pair too odd to be meant.
  if (!all) shownBy.delete('cas');
  return { areAll: some && all, shownBy: [...shownBy] };
}

/** Moves the key of a `[key value]` into `call.key`. Some tests write a `cas` as `[key from to]`. */
export function splitPairs(call: Call, f: string, values: Values): void {
  const split = (id: ValueId): [ValueId, ValueId] | undefined => {
    const length = values.lengthOf(id);
    if (length !== 2 && !(length === 3 && f === 'cas')) return undefined;
    return [values.item(id, 0), length === 2 ? values.item(id, 1) : values.list(values.items(id), 1)];
  };
  const keyAlone = !isList(call.input) && call.input !== NULL && MAY_HAVE_KEY_ALONE.includes(f);
  const input = keyAlone ? [call.input, NULL] : split(call.input);
  const output = call.ok ? split(call.output) : undefined;
  const written = input?.[0] ?? output?.[0];
  const key = written === undefined ? undefined : values.canonical(written);
  if (key === undefined || (input === undefined && call.input !== NULL)) {
    if (call.input === NULL && !call.ok && ['read', 'get'].includes(f)) call.key = NULL;
    else throw new InputError(`${f} has no key: expected [key value], not ${show(values, call.input)}`, call.callLine);
    return;
  }
  // Without the key beside it, a result cannot be told from the echo of a call.
  const isBare = output === undefined && keyAlone && call.output !== call.input;
  if (
    call.ok &&
    values.canonical(output?.[0] ?? MISSING) !== key &&
    !isBare &&
    (output !== undefined || READS.includes(f))
  ) {
    const expected = `[${show(values, key)} value]`;
    throw new InputError(`${f} should complete with ${expected}, not ${show(values, call.output)}`, call.returnLine);
  }
  call.key = key;
  call.input = input?.[1] ?? NULL;
  if (output) call.output = output[1];
  else if (f === 'delete') call.output = NULL;
}
