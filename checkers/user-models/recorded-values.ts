// EDN has maps with any keys, and sets. A history holds them as {"#map": [[k, v], …]} and {"#set": […]}, where a
// user's model has objects, Maps and Sets.
import type { History } from '../history/history.js';
import { keyName } from '../history/json-text.js';
import { asPlainMap, isList, isObject, untag, type ValueId, type Values } from '../history/values.js';
import { InputError } from '../input-error.js';
import { ModelFault, notPromised } from './rules.js';
import { prototypesOf, tagOf } from './structure/reflection.js';

/** With each `#map` as a plain object, where its keys allow that. It still has `#map`, but not among its keys. */
export function withPlainMaps(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withPlainMaps);
  if (tagOf(value) !== 'Object' || prototypesOf(value as object).length > 0) return value;
  const plain = asPlainMap(value);
  const fields = Object.fromEntries(Object.entries(plain ?? (value as object)).map(([k, v]) => [k, withPlainMaps(v)]));
  return plain ? Object.defineProperty(fields, '#map', { value: (value as { '#map': unknown })['#map'] }) : fields;
}

/** Fresh copies, which the model may keep or change. */
export function argumentsOf(history: History, op: number): unknown[] {
  const { values } = history;
  const args: unknown[] = [];
  for (let index = 0; index < history.argCount(op); index++) {
    const arg = values.get(history.writtenArg(op, index));
    args.push(typeof arg === 'object' && values.holdsString('#map') ? withPlainMaps(arg) : arg);
  }
  return args;
}

function internCollection(values: Values, collection: object, intern: (item: unknown) => ValueId): ValueId | undefined {
  const tagged = (tag: string, items: ValueId[]): ValueId =>
    values.object([[values.string(tag), values.list(items.sort((a, b) => values.compare(a, b)))]]);
  if (tagOf(collection) === 'Set') return tagged('#set', Array.from(collection as Set<unknown>, intern));
  if (tagOf(collection) !== 'Map') return undefined;
  const entries = Array.from(collection as Map<unknown, unknown>, ([k, v]) => [intern(k), intern(v)] as const);
  if (entries.every(([key]) => values.isString(key))) return values.object(entries);
  const pairs = entries.map((entry) => values.list(entry));
  return tagged('#map', pairs);
}

export function valueId({ values }: History, value: unknown): ValueId {
  try {
    return values.intern(notPromised(value), { other: (object, intern) => internCollection(values, object, intern) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new ModelFault(`gave a result that no history can hold: ${error.message}`);
  }
}

/** The id of the result that `op` has in the history, if `result` is the same but for how it is spelt. */
export function resultId(history: History, op: number, result: unknown): ValueId {
  const [id, recorded] = [valueId(history, result), history.columns.result[op]];
  const { values } = history;
  const isTagged = id !== recorded && (values.holdsString('#map') || values.holdsString('#set'));
  return isTagged && areAlike(values, id, recorded) ? recorded : id;
}

/** A map is like an object with its keys as names, and a set like a list of its items in any order. */
function areAlike(values: Values, a: ValueId, b: ValueId): boolean {
  if (a === b || ![a, b].every((id) => isList(id) || isObject(id))) return a === b;
  const [listA, listB] = [untag(values, a, 'set'), untag(values, b, 'set')];
  if (isList(listA) || isList(listB)) {
    if (values.lengthOf(listA) !== values.lengthOf(listB)) return false;
    const itemsOf = (list: ValueId): Int32Array =>
      listA === a && listB === b ? values.items(list) : values.items(list).toSorted((x, y) => values.compare(x, y));
    const others = itemsOf(listB);
    return itemsOf(listA).every((item, at) => areAlike(values, item, others[at]));
  }
  const [fieldsA, fieldsB] = [fieldsOf(values, a), fieldsOf(values, b)];
  if (!fieldsA || fieldsA.size !== fieldsB?.size) return false;
  return [...fieldsA].every(([name, id]) => fieldsB.has(name) && areAlike(values, id, fieldsB.get(name) as ValueId));
}

/** Gives `undefined` if two keys have one name, as 1 and "1" do. */
function fieldsOf(values: Values, id: ValueId): Map<string, ValueId> | undefined {
  const pairs = untag(values, id, 'map');
  const isMap = isList(pairs) && values.items(pairs).every((pair) => values.lengthOf(pair) === 2);
  const words = isMap ? [...values.items(pairs)].flatMap((pair) => [...values.items(pair)]) : values.items(id);
  const fields = new Map<string, ValueId>();
  for (let at = 0; at < words.length; at += 2) fields.set(keyName(values.get(words[at])), words[at + 1]);
  return 2 * fields.size === words.length ? fields : undefined;
}
