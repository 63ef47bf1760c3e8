export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** Puts what `wrap` makes of a function in its place, with the name and the fields that it had. */
export function replace(owner: object, name: string, wrap: (native: AnyFunction) => unknown): void {
  const native: unknown = Reflect.get(owner, name);
  if (typeof native !== 'function') return;
  const wrapper = wrap(native as AnyFunction) as object;
  for (const field of Reflect.ownKeys(native)) {
    if (field !== 'name' && Object.hasOwn(wrapper, field)) continue;
    Reflect.defineProperty(wrapper, field, Reflect.getOwnPropertyDescriptor(native, field) as PropertyDescriptor);
  }
  const enumerable = Object.prototype.propertyIsEnumerable.call(owner, name);
  Object.defineProperty(owner, name, { value: wrapper, enumerable, writable: true, configurable: true });
}
