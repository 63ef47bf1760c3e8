import type { Header } from '../../checkers/history/operation.js';
import { asPlainMap } from '../../checkers/history/tagged-values.js';
import { builtInModel, isBuiltInModel } from '../../checkers/models/built-in.js';
import type { Model, ModelOptions } from '../../checkers/models/model.js';
import { badInit } from '../../checkers/models/validate.js';

const BY_KEY = ['multi-register', 'list-append'];

/** EDN's `{2 9}` gives the first value of each key to a model that has keys. To a register it is one value. */
function initFor(model: Model | string, init: unknown): unknown {
  const name = typeof model === 'string' ? model.trim().toLowerCase() : model.options && model.name;
  if (!BY_KEY.includes(name ?? '') || !Object.hasOwn(Object(init), '#map')) return init;
  const plain = asPlainMap(init);
  if (plain) return plain;
  throw badInit(name as string, 'a map whose keys differ as text', init);
}

/** The model, or the built-in one of that name, with `options` in place of its own. */
export function withOptions(model: Model | string, { init, capacity }: ModelOptions = {}): Model {
  const given = {
    ...(init !== undefined && { init: initFor(model, init) }),
    ...(capacity !== undefined && { capacity }),
  };
  if (typeof model === 'string') return builtInModel(model, given);
  if (model.options) return builtInModel(model.name, { ...model.options, ...given });
  return Object.keys(given).length > 0 && model.user ? model.user.withOptions(given) : model;
}

export const isHeaderFor = (model: Model, { model: named }: Header): boolean =>
  named === undefined || model.name === (isBuiltInModel(named) ? builtInModel(named).name : named);

/**
 * The model with the header's `init` and `capacity`, where the user has `chosen` none. They count only for the model
 * that the header names, if it names one.
 */
export function withHeader(model: Model, header: Header, chosen: ModelOptions = model.options ?? {}): Model {
  if (!isHeaderFor(model, header)) return model;
  const { init = header.init, capacity = header.capacity } = chosen;
  return withOptions(model, { init, capacity });
}
