// EDN has maps with any keys, and sets. A history holds them as {"#map": [[k, v], …]} and {"#set": […]}, where
// JavaScript has objects, Maps and Sets.
import { keyName } from './json-text.js';
import { isList, isObject, opaqueKind, type ValueId, type Values } from './values.js';

/** What a reader put under this tag, as in `{"#set": [1, 2]}`, or else the value itself. */
export function untag(values: Values, id: ValueId, tag: string): ValueId {
  if (!isObject(id)) return id;
  const words = values.items(id);
  return words.length === 2 && values.get(words[0]) === `#${tag}` ? words[1] : id;
}

/** `{"#map": [[2, 9]]}` as `{"2": 9}`. Gives `undefined` for any other value, or if two keys have one name. */
export function asPlainMap(value: unknown): Record<string, unknown> | undefined {
  const pairs = (value as { '#map'?: unknown } | null | undefined)?.['#map'];
  if (!Array.isArray(pairs) || Object.keys(value as object).length !== 1) return undefined;
  if (!pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) return undefined;
  const plain = Object.fromEntries(pairs.map(([key, item]) => [keyName(key), item]));
  return Object.keys(plain).length === pairs.length ? plain : undefined;
}

/** With each `#map` as a plain object, where its keys allow that. It still has `#map`, but not among its keys. */
export function withPlainMaps(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withPlainMaps);
  if (Object.getPrototypeOf(value ?? 0) !== Object.prototype) return value;
  const plain = asPlainMap(value);
  const fields = Object.fromEntries(Object.entries(plain ?? (value as object)).map(([k, v]) => [k, withPlainMaps(v)]));
  return plain ? Object.defineProperty(fields, '#map', { value: (value as { '#map': unknown })['#map'] }) : fields;
}

/** The id of a Map or a Set. */
export function internCollection(
  values: Values,
  collection: object,
  intern: (item: unknown) => ValueId,
): ValueId | undefined {
  const tagged = (tag: string, items: ValueId[]): ValueId =>
    values.object([[values.string(tag), values.list(items.sort((a, b) => values.compare(a, b)))]]);
  if (opaqueKind(collection) === 'Set') return tagged('#set', Array.from(collection as Set<unknown>, intern));
  if (opaqueKind(collection) !== 'Map') return undefined;
  const entries = Array.from(collection as Map<unknown, unknown>, ([k, v]) => [intern(k), intern(v)] as const);
  if (entries.every(([key]) => values.isString(key))) return values.object(entries);
  const pairs = entries.map((entry) => values.list(entry));
  return tagged('#map', pairs);
}

/** A map is like an object with its keys as names, and a set like a list of its items in any order. */
export function areAlike(values: Values, a: ValueId, b: ValueId): boolean {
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
