import { types } from 'node:util';
import { type Replacement, replaceMethod } from './interception.js';
import { sharedViewOf } from './typed-arrays.js';

/** Lets a stand-in pass for the typed array that it stands for. */
export function wrapTypeChecks(): void {
  const seeThrough: Replacement = (native, value) => native(sharedViewOf(value)?.real ?? value);
  replaceMethod(ArrayBuffer, 'isView', seeThrough);
  for (const name of Object.keys(types)) if (/Array(BufferView)?$/.test(name)) replaceMethod(types, name, seeThrough);
}
