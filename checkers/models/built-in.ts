import { InputError } from '../input-error.js';
import { didYouMean } from '../nearest-name.js';
import { blockingQueue, priorityQueue, queue, stack } from './containers.js';
import { counter } from './counter.js';
import { kv } from './kv.js';
import { listAppend } from './list-append.js';
import type { Model, ModelOptions } from './model.js';
import { multiRegister } from './multi-register.js';
import { mutex } from './mutex.js';
import { rwlock, semaphore } from './permits.js';
import { register } from './register.js';
import { set } from './set.js';
import { quote } from './validate.js';

/** The built-in models. */
export const models = {
  register,
  kv,
  multiRegister,
  listAppend,
  set,
  queue,
  blockingQueue,
  stack,
  priorityQueue,
  counter,
  mutex,
  semaphore,
  rwlock,
};

/** @internal By the names that headers and flags use. */
export const modelsByName: ReadonlyMap<string, (options?: ModelOptions) => Model> = new Map([
  ['register', register],
  ['cas-register', register],
  ['kv', kv],
  ['multi-register', multiRegister],
  ['list-append', listAppend],
  ['set', set],
  ['queue', queue],
  ['blocking-queue', blockingQueue],
  ['stack', stack],
  ['priority-queue', priorityQueue],
  ['counter', counter],
  ['mutex', mutex],
  ['semaphore', semaphore],
  ['rwlock', rwlock],
]);

/** @internal */
export function isBuiltInModel(name: string): boolean {
  return modelsByName.has(name.trim().toLowerCase());
}

/** @internal */
export function builtInModel(name: string, options: ModelOptions = {}): Model {
  const make = modelsByName.get(name.trim().toLowerCase());
  if (make) return make(options);
  const names = [...modelsByName.keys()];
  throw new InputError(`there is no model ${quote(name)}.${didYouMean(name, names)} Built in: ${names.join(', ')}.`);
}
