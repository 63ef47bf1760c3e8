import { types } from 'node:util';
import { interception, type Replacement, replaceMethod } from './interception.js';
import type { Realm } from './natives.js';
import { realOf, sharedViewOf } from './typed-arrays.js';

/** Whether the wrapper that calls this was called by one of Node's own modules. */
function calledByNode(replacement: Replacement): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Object.assign(Error, { prepareStackTrace: (_: Error, frames: unknown) => frames, stackTraceLimit: 2 });
  Error.captureStackTrace(holder, replacement);
  const file = holder.stack?.[1]?.getFileName();
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return file?.startsWith('node:') === true;
}

/**
 * Lets a stand-in pass for the typed array that it stands for. Node's modules use these functions too, and they are
 * told the truth: what they let through goes to native code, which aborts the process if it is not a real view.
 */
export function wrapTypeChecks(): void {
  const seeThrough: Replacement = (native, value) => {
    const view = sharedViewOf(value);
    if (!view || native(view.real) === native(value)) return native(value);
    return native(calledByNode(seeThrough) ? value : view.real);
  };
  for (const name of Object.keys(types)) {
    if (/Array(BufferView)?$|^isProxy$/.test(name)) replaceMethod(types, name, seeThrough);
  }
}

/** `Object.keys` asks a proxy for descriptors too, and reads no value. So the trap cannot tell a read, but these can. */
export function wrapReflection(realm: Realm): void {
  const withRead = (target: object, key: PropertyKey, descriptor: PropertyDescriptor | undefined): unknown => {
    if (descriptor && 'value' in descriptor && !interception.version1) descriptor.value = Reflect.get(target, key);
    return descriptor;
  };
  for (const owner of [realm.Object, realm.Reflect]) {
    replaceMethod(owner, 'getOwnPropertyDescriptor', (native, target, key) =>
      sharedViewOf(target) ? withRead(target, key, native(target, key)) : native(target, key),
    );
  }
  replaceMethod(realm.Object, 'getOwnPropertyDescriptors', (native, target) => {
    const descriptors = native(target);
    if (sharedViewOf(target)) for (const key of Object.keys(descriptors)) withRead(target, key, descriptors[key]);
    return descriptors;
  });
  // Older versions of V8 seal a typed array, though through a proxy they cannot.
  replaceMethod(realm.Object, 'seal', (native, target) => {
    native(realOf(target));
    return target;
  });
  replaceMethod(realm.ArrayBuffer, 'isView', (native, value) => native(realOf(value)));
}
