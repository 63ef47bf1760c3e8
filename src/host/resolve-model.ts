import { InputError } from '../../checkers/input-error.js';
import { builtInModel, isBuiltInModel } from '../../checkers/models/built-in.js';
import type { Model, ModelOptions, ModelSpec } from '../../checkers/models/model.js';

const isModel = (spec: unknown): spec is Model => typeof (spec as Model | undefined)?.plan === 'function';

/** The model that a name or a user's value stands for. `options` win over a built-in model's own. */
export function toModel(spec: ModelSpec, { init, capacity }: ModelOptions = {}): Model {
  const given = { ...(init !== undefined && { init }), ...(capacity !== undefined && { capacity }) };
  if (typeof spec === 'string') return builtInModel(spec, given);
  if (!isModel(spec)) throw new InputError('a model must be the name of a built-in one, or one of `models`');
  return spec.options ? builtInModel(spec.name, { ...spec.options, ...given }) : spec;
}

const looksLikePath = (text: string): boolean => /[\\/]|\.[cm]?[jt]sx?$/i.test(text);

/** The model that `--model` names: a built-in one, or a module. Never call it with a name taken from a file. */
export async function loadModel(nameOrPath: string): Promise<ModelSpec> {
  if (isBuiltInModel(nameOrPath) || !looksLikePath(nameOrPath)) return builtInModel(nameOrPath).name;
  const { loadDefault } = await import('./load-module.js');
  return (await loadDefault(nameOrPath, 'model')) as ModelSpec;
}
