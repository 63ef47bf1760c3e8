import { types } from 'node:util';
import { interception, replaceMethod } from './interception.js';

type Imports = Record<string, Record<string, unknown> | undefined> | undefined;

function noteSharedMemoryIn(imports: Imports): void {
  const isSharedMemory = (value: unknown): boolean =>
    Object.prototype.toString.call(value) === '[object WebAssembly.Memory]' &&
    types.isSharedArrayBuffer((value as { buffer: unknown }).buffer);
  if (Object.values(imports ?? {}).some((module) => Object.values(module ?? {}).some(isSharedMemory))) {
    interception.uncontrolled = 'the subject gives shared memory to WebAssembly, whose own accesses cannot be seen';
  }
}

/** A module can reach another worker's memory only by importing it. */
export function watchWebAssembly(): void {
  const api = Reflect.get(globalThis, 'WebAssembly');
  if (!api) return;
  api.Instance = new Proxy(api.Instance, {
    construct(Instance, args, newTarget) {
      noteSharedMemoryIn(args[1]);
      return Reflect.construct(Instance, args, newTarget);
    },
  });
  replaceMethod(api, 'instantiate', (native, source, imports, ...rest) => {
    noteSharedMemoryIn(imports);
    return native.call(api, source, imports, ...rest);
  });
}
