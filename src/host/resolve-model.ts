import { InputError } from '../../checkers/input-error.js';
import { models } from '../../checkers/models/built-in.js';
import type { Model, ModelOptions, ModelSpec } from '../../checkers/models/model.js';
import type { ModelClass, ModelDefinition } from '../../checkers/user-models/definition.js';
import { userModel } from '../../checkers/user-models/user-model.js';
import { withOptions } from './model-options.js';
import { findPrivateFields } from './private-fields.js';

const isModel = (spec: unknown): spec is Model => typeof (spec as Model | undefined)?.plan === 'function';

/** The model that a name or a user's value stands for. `options` win over the model's own. */
export function toModel(spec: ModelSpec, options: ModelOptions = {}): Model {
  if (typeof spec === 'string' || isModel(spec)) return withOptions(spec, options);
  const uncalled = Object.entries(models).find(([, make]) => (make as unknown) === spec)?.[0];
  if (uncalled) throw new InputError(`models.${uncalled} makes a model, so call it: models.${uncalled}()`);
  if (Object(spec) !== spec || Array.isArray(spec) || spec instanceof Promise) {
    const given = Array.isArray(spec) ? 'a list' : (spec as unknown) instanceof Promise ? 'a promise' : String(spec);
    throw new InputError(`a model is a built-in one or its name, { init, operations }, or a class; not ${given}`);
  }
  return userModel(spec as ModelDefinition | ModelClass, options, findPrivateFields);
}
