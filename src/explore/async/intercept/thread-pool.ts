import crypto from 'node:crypto';
import { type AnyFunction, replace } from '../../replace.js';
import { Activity } from '../worker/log-writer.js';
import { answerLater, awaitRealWork, LOOP } from './interception.js';

// This work really runs. Only the moment at which the subject hears of it is a step.

const workNamed = (name: string): Activity => new Activity(LOOP, name, () => name);

/** A job of `crypto` or of WebCrypto. Node gives it an `ondone` if it is to run on the pool, and then starts it. */
export function watchCryptoJob(type: string, job: object): void {
  const work = (): Activity => workNamed(`crypto ${type.replace(/REQUEST$/, '').toLowerCase()}`);
  // In Node 24, one of WebCrypto's gives a promise instead.
  replace(job, 'run', (run) => () => {
    const result = run.call(job);
    return result instanceof Promise ? answerLater(work(), result) : result;
  });
  let ondone: AnyFunction | undefined;
  Object.defineProperty(job, 'ondone', {
    configurable: true,
    get: () => ondone,
    set(callback: AnyFunction) {
      const done = awaitRealWork(work());
      ondone = (...args) => done(() => callback.apply(job, args));
    },
  });
}

/** A stream of `zlib`. Each `write` ends in the callback that `init` was given, or else in `onerror`. */
export function watchZlibStream(handle: object): void {
  let done: ((callback: () => void) => void) | undefined;
  const deferred =
    (callback: AnyFunction): AnyFunction =>
    (...args) => {
      const finish = done ?? ((now) => now());
      done = undefined;
      finish(() => callback.apply(handle, args));
    };
  replace(
    handle,
    'init',
    (init) =>
      (...args: unknown[]) =>
        init.apply(
          handle,
          args.map((arg) => (typeof arg === 'function' ? deferred(arg as AnyFunction) : arg)),
        ),
  );
  replace(handle, 'write', (write) => (...args: unknown[]) => {
    done = awaitRealWork(workNamed('zlib'));
    return write.apply(handle, args);
  });
  let onerror: AnyFunction | undefined;
  Object.defineProperty(handle, 'onerror', {
    configurable: true,
    get: () => onerror,
    set(callback: AnyFunction) {
      onerror = deferred(callback);
    },
  });
}

/** Call it once the random numbers are seeded. */
export function wrapThreadPool(): void {
  const forms = { randomBytes: crypto.randomBytes, randomInt: crypto.randomInt, randomFill: crypto.randomFillSync };
  for (const [name, atOnce] of Object.entries(forms)) {
    replace(crypto, name, (native) => (...args: unknown[]) => {
      const callback = args.at(-1);
      if (typeof callback !== 'function') return native(...args);
      const result = (atOnce as AnyFunction)(...args.slice(0, -1));
      return awaitRealWork(workNamed(`crypto ${name}`))(() => callback(null, result));
    });
  }
  const webAssembly: object = Reflect.get(globalThis, 'WebAssembly') ?? {};
  for (const name of ['compile', 'instantiate']) {
    replace(
      webAssembly,
      name,
      (native) =>
        (...args: unknown[]) =>
          answerLater(workNamed(`WebAssembly.${name}`), native(...args) as Promise<unknown>),
    );
  }
}
