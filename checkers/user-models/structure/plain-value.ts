import type { Value } from '../../history/operation.js';
import { bytesOf, isObject, type Reflection, tagOf } from './reflection.js';

const DEEPEST = 32;
const MOST_VALUES = 10_000;
const LEFT_OUT = '…';

/** The nearest that JSON comes to a value, for showing it. Different values may come out the same. */
export function plainValue(value: unknown, reflection: Reflection): Value {
  const path: object[] = [];
  let valuesLeft = MOST_VALUES;

  const plain = (item: unknown): Value => {
    valuesLeft--;
    if (!isObject(item)) return plainPrimitive(item);
    if (path.includes(item)) return '[cycle]';
    if (path.length === DEEPEST || valuesLeft < 0) return LEFT_OUT;
    path.push(item);
    const shown = inside(item);
    path.pop();
    return shown;
  };

  const list = (items: Iterable<unknown>): Value => {
    const shown: Value[] = [];
    for (const item of items) {
      if (valuesLeft < 0) return [...shown, LEFT_OUT];
      shown.push(plain(item));
    }
    return shown;
  };

  const record = (entries: [string, unknown][]): Value =>
    Object.fromEntries(entries.map(([name, item]) => [name, plain(item)]));

  const inside = (object: object): Value => {
    const { kind, privateFields } = reflection.layoutOfClass(object);
    if (kind === 'list' || kind === 'set') return list(object as Iterable<unknown>);
    if (kind === 'date') return (object as Date).toJSON();
    if (kind === 'view' && 'length' in object) return list(object as Uint8Array);
    if (kind === 'view' || kind === 'buffer') return list(bytesOf(object as ArrayBuffer));
    if (kind === 'map') {
      const entries = [...Map.prototype.entries.call(object)];
      return entries.every(([key]) => typeof key === 'string') ? record(entries) : list(entries);
    }
    if (tagOf(object) === 'Error') return String(object);
    const fields = Object.entries(object).filter(([, item]) => typeof item !== 'function');
    for (const { name, get } of privateFields) fields.push([name, get(object)]);
    return kind === 'opaque' && fields.length === 0 ? `[${object.constructor?.name ?? 'object'}]` : record(fields);
  };

  return plain(value);
}

function plainPrimitive(value: unknown): Value {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === 'symbol' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
  return (value ?? null) as Value;
}
