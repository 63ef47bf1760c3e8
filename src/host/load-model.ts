// All that a command needs for a built-in model. What users' models need is loaded only with one.
import { InputError } from '../../checkers/input-error.js';
import { builtInModel, isBuiltInModel } from '../../checkers/models/built-in.js';
import type { Model, ModelOptions, ModelSpec } from '../../checkers/models/model.js';

const looksLikePath = (text: string): boolean => /[\\/]|\.[cm]?[jt]sx?$/i.test(text);

/**
 * The model that `--model` names: a built-in one's name, or a module's model, or its subject's.
 * Never call it with a name taken from a file.
 */
export async function loadModel(nameOrPath: string): Promise<Model | string> {
  if (isBuiltInModel(nameOrPath) || !looksLikePath(nameOrPath)) return builtInModel(nameOrPath).name;
  const [{ loadDefault }, { toModel }] = await Promise.all([import('./load-module.js'), import('./resolve-model.js')]);
  const exported = await loadDefault(nameOrPath, 'model');
  const subject = exported as ModelOptions & { model: ModelSpec; attach?: unknown };
  try {
    const isSubject = typeof subject.attach === 'function' && subject.model !== undefined;
    if (!isSubject) return toModel(exported as ModelSpec);
    return toModel(subject.model, { init: subject.init, capacity: subject.capacity });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${nameOrPath}: ${error.message}`, undefined, { cause: error });
  }
}
