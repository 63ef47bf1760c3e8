import { InputError } from '../../checkers/input-error.js';
import { didYouMean } from '../../checkers/nearest-name.js';
import { ModelFault, notPromised } from '../../checkers/user-models/rules.js';
import type { Context, Model, ModelParts, NondeterministicParts } from './types.js';

const FUNCTIONS = [
  'init',
  'step',
  'stepContext',
  'equal',
  'hash',
  'partition',
  'partitionEvent',
  'describeOperation',
  'describeState',
  'describeOperationMetadata',
] as const;

export const BACKGROUND: Context = { err: () => undefined };

/** Both kinds of model in one form: a deterministic step leads to one state or to none. */
export interface Steps<State = unknown> {
  parts: ModelParts<State, unknown, unknown>;
  first(): State[];
  next(context: Context, state: State, input: unknown, output: unknown): State[];
}

/** A slip in the name of `partition` or `equal` would otherwise change the verdict without a word. */
export function requireFunctions(model: Model | NondeterministicParts<unknown, unknown, unknown>): void {
  if (typeof model !== 'object' || model === null) throw new InputError('a model must be an object with init and step');
  if (Array.isArray(model)) throw new InputError('the model comes first, and then the history');
  for (const [field, value] of Object.entries(model)) {
    const advice = FUNCTIONS.some((name) => name === field) ? '' : didYouMean(field, FUNCTIONS);
    if (advice && typeof value === 'function') throw new InputError(`a model has no "${field}".${advice}`);
  }
  for (const name of FUNCTIONS) {
    const isOptional = name === 'step' ? !!model.stepContext : name !== 'init';
    if (typeof model[name] === 'function' || (isOptional && (model[name] ?? null) === null)) continue;
    throw new InputError(`the model's "${name}" must be a function`);
  }
}

function stepOf(
  model: Model | NondeterministicParts<unknown, unknown, unknown>,
): (...args: Parameters<Steps['next']>) => unknown {
  return (context, state, input, output) =>
    notPromised(
      model.stepContext ? model.stepContext(context, state, input, output) : model.step?.(state, input, output),
    );
}

export function deterministicSteps(model: Model): Steps {
  const step = stepOf(model);
  return {
    parts: model,
    first: () => [notPromised(model.init())],
    next(context, state, input, output) {
      const answer = step(context, state, input, output);
      if (Array.isArray(answer) && answer[0] === false) return [];
      if (Array.isArray(answer) && answer[0] === true && answer.length === 2) return [answer[1]];
      throw new ModelFault('must return [ok, nextState], where ok is true or false');
    },
  };
}

export function nondeterministicSteps(model: NondeterministicParts<unknown, unknown, unknown>): Steps {
  const step = stepOf(model);
  const listed = (states: unknown): unknown[] => {
    if (Array.isArray(states)) return states;
    throw new ModelFault('must return a list of states');
  };
  return {
    parts: model,
    first: () => listed(notPromised(model.init())),
    next: (...args) => listed(step(...args)),
  };
}
