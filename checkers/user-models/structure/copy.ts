import { bytesOf, type Fields, fieldNames, isObject, type Layout, type Reflection, tagOf } from './reflection.js';

type Constructor = new (...args: unknown[]) => object;

const constructLike = (like: object): object => new (like.constructor as Constructor)();

/**
 * A deep copy with the same classes, cycles and sharing. Opaque objects are shared with the original. `construct` gives
 * a new object of the same class: only its constructor can make one that has private fields.
 */
export function copyOf<Value>(value: Value, reflection: Reflection, construct = constructLike): Value {
  const copies = new Map<object, object>();

  const blank = (object: object, { kind, privateFields }: Layout): object => {
    const prototype = Object.getPrototypeOf(object);
    if (privateFields.length > 0) return emptied(construct(object), kind);
    if (kind === 'record') return Object.create(prototype);
    if (kind === 'buffer') return bytesOf(object as ArrayBuffer).slice().buffer;
    if (kind === 'view') return Object.setPrototypeOf(viewLike(object as Uint8Array, copy), prototype);
    const made = kind === 'list' ? [] : kind === 'map' ? new Map() : kind === 'set' ? new Set() : new Date();
    return Object.getPrototypeOf(made) === prototype ? made : Object.setPrototypeOf(made, prototype);
  };

  const copy = <Item>(item: Item): Item => {
    if (!isObject(item)) return item;
    const layout = reflection.layoutOf(item);
    if (layout.kind === 'opaque') return item;
    if (!copies.has(item)) copies.set(item, blank(item, layout));
    return copies.get(item) as Item;
  };

  const root = copy(value);
  for (const [from, to] of copies) {
    const { kind, privateFields } = reflection.layoutOf(from);
    const names = fieldNames(from, kind);
    if (kind === 'date') (to as Date).setTime((from as Date).getTime());
    if (kind === 'set') for (const key of Set.prototype.values.call(from)) Set.prototype.add.call(to, copy(key));
    if (kind === 'map')
      for (const [key, item] of Map.prototype.entries.call(from)) Map.prototype.set.call(to, copy(key), copy(item));
    if (kind === 'list' && names.length === 0) {
      for (let at = 0; at < (from as unknown[]).length; at++) (to as unknown[])[at] = copy((from as unknown[])[at]);
    }
    for (const name of names) copyField(from, to, name, copy);
    for (const field of privateFields) field.set(to, copy(field.get(from)));
  }
  return root;
}

function copyField(from: object, to: object, name: PropertyKey, copy: (item: unknown) => unknown): void {
  const field = Object.getOwnPropertyDescriptor(from, name) as PropertyDescriptor;
  // Assigning is much quicker than defining, but would run an inherited setter.
  if (field.writable && field.enumerable && !(name in to)) (to as Fields)[name] = copy(field.value);
  else Object.defineProperty(to, name, 'value' in field ? { ...field, value: copy(field.value) } : field);
}

function viewLike(view: Uint8Array, copy: (buffer: ArrayBufferLike) => ArrayBufferLike): object {
  const View = (globalThis as unknown as Record<string, Constructor>)[tagOf(view)];
  return new View(copy(view.buffer), view.byteOffset, view.length ?? view.byteLength);
}

function emptied(object: object, kind: Layout['kind']): object {
  if (kind === 'list') (object as unknown[]).length = 0;
  if (kind === 'map') Map.prototype.clear.call(object);
  if (kind === 'set') Set.prototype.clear.call(object);
  for (const name of fieldNames(object, kind)) Reflect.deleteProperty(object, name);
  return object;
}
