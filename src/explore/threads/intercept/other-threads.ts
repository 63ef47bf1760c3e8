import threads from 'node:worker_threads';
import { interception, type Method, type Replacement, refuse, wrapperOf } from './interception.js';
import { bufferOf, isSharedArrayBuffer, isView } from './natives.js';
import { NestedMemory, withStandIns } from './nested-memory.js';
import { markForeign } from './regions.js';
import { realOf } from './typed-arrays.js';

// Shared memory that goes to a thread that no schedule controls, or comes from anywhere but `create`.

let hasOwnThread = false;

const sharedBuffersIn = ({ all }: NestedMemory): SharedArrayBuffer[] =>
  all
    .map(realOf)
    .map((memory) => (isView(memory) ? bufferOf(memory) : memory))
    .filter(isSharedArrayBuffer);

function refuseSubjectsMemoryIn(args: unknown[], what: string): void {
  if (new NestedMemory(args).shared.size === 0) return;
  refuse(
    `the subject gives shared memory to a thread of its own with ${what}, and that thread's accesses cannot be seen`,
  );
}

function received<Value>(value: Value, isForeign: boolean): Value {
  if (interception.version1) return value;
  if (isForeign) for (const buffer of sharedBuffersIn(new NestedMemory([value]))) markForeign(buffer);
  return withStandIns(value);
}

const broadcast: Replacement = function (native, ...args) {
  const memory = new NestedMemory(args);
  const isOwn = (buffer: SharedArrayBuffer): boolean => new NestedMemory([buffer]).shared.size === 0;
  if (sharedBuffersIn(memory).some(isOwn)) {
    refuse(`the subject sends other threads shared memory that create did not return, with ${native.name}`);
  }
  if (hasOwnThread) refuseSubjectsMemoryIn(args, native.name);
  return native.apply(this, args);
};

/** These are laid over the wrappers that give native code its real views. */
function around(owner: object, key: string, replacement: Replacement): void {
  const inner: Method | undefined = Reflect.get(owner, key);
  if (inner) Reflect.set(owner, key, wrapperOf(inner, replacement));
}

export function watchOtherThreads(): void {
  const { BroadcastChannel, MessagePort, Worker } = threads;
  const WatchedWorker = new Proxy(Worker, {
    construct(_, args, newTarget) {
      hasOwnThread = true;
      refuseSubjectsMemoryIn(args, 'new Worker');
      return Reflect.construct(Worker, args, newTarget);
    },
  });
  Reflect.set(threads, 'Worker', WatchedWorker);
  Worker.prototype.constructor = WatchedWorker;
  // A worker's own `postMessage` goes through a port, but as native code, where nothing is looked at again.
  for (const { prototype } of [Worker, MessagePort]) {
    around(prototype, 'postMessage', function (native, ...args) {
      if (hasOwnThread) refuseSubjectsMemoryIn(args, 'postMessage');
      return native.apply(this, args);
    });
  }
  around(BroadcastChannel.prototype, 'postMessage', broadcast);
  around(threads, 'postMessageToThread', broadcast);
  around(threads, 'getEnvironmentData', (native, key) => received(native(key), true));
  around(threads, 'receiveMessageOnPort', (native, port) => received(native(port), port instanceof BroadcastChannel));
}
