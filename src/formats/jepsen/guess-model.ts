import { isList, isObject, type ValueId } from '../../../checkers/history/values.js';
import type { Calls } from './calls.js';
import { plainName } from './events.js';
import { hasKeyFields, looksIndependent } from './keys.js';
import { MEANINGS } from './meanings.js';

/** The built-in model whose meanings suit the calls, for reading a history before its model is known. */
export function guessModel(calls: Calls): string | undefined {
  const ids = new Set<ValueId>();
  const isCollection = (id: ValueId): boolean => isList(id) || isObject(id);
  let readsCollections = false;
  calls.every(({ f, ok, input, output }) => {
    ids.add(f);
    // Under independent keys every value is a pair, and the collection is inside it.
    const isPair = isList(input) && calls.values.lengthOf(output) === 2;
    readsCollections ||= ok && input !== output && isCollection(isPair ? calls.values.item(output, 1) : output);
    return true;
  });
  const names = [...ids].map((id) => plainName(calls.values.get(id)));
  const fitting = Object.keys(MEANINGS).filter((model) => names.every((name) => Object.hasOwn(MEANINGS[model], name)));
  const usesKvNames = names.includes('get') || names.includes('put');
  if (fitting.includes('kv') && usesKvNames && (hasKeyFields(calls) || looksIndependent(calls))) return 'kv';
  return fitting[0] === 'set' && fitting.includes('counter') && !readsCollections ? 'counter' : fitting[0];
}
