// biome-ignore-all lint/suspicious/noExplicitAny: as Go's interface{}, for a port that declares no types
import { Budget } from '../../checkers/budget.js';
import { distinct } from '../../checkers/user-models/reference-model.js';
import { Comparer } from '../../checkers/user-models/structure/comparer.js';
import { Reflection } from '../../checkers/user-models/structure/reflection.js';
import { findPrivateFields } from '../host/private-fields.js';
import { describersOf, setText } from './describers.js';
import { BACKGROUND, deterministicSteps, nondeterministicSteps, requireFunctions, type Steps } from './steps.js';
import type { Context, Model, NondeterministicParts } from './types.js';

const SEMANTICS = ['init', 'step', 'stepContext', 'equal', 'hash', 'describeState'] as const;

/** What `toModel` gave, by its `init`, which survives a spread. */
const conversions = new WeakMap<object, { model: Model; steps: Steps }>();

/** The checker has a power-set construction of its own, which is faster, and uses it unless the model was altered. */
export function stepsOf(model: Model): Steps {
  const conversion = conversions.get(model.init);
  const isIntact = conversion && SEMANTICS.every((name) => model[name] === conversion.model[name]);
  return isIntact ? conversion.steps : deterministicSteps(model);
}

function powerSetOf(steps: Steps): Model<unknown[]> {
  const { parts } = steps;
  const [reflection, budget] = [new Reflection(findPrivateFields), new Budget()];
  const tools = { reflection, budget, equal: parts.equal?.bind(parts) };
  const areEqual = tools.equal ?? ((a: unknown, b: unknown) => new Comparer(reflection, budget).equal(a, b));
  const describers = describersOf(parts);
  const stepContext = (
    context: Context,
    states: unknown[],
    input: unknown,
    output: unknown,
  ): [boolean, unknown[] | null] => {
    const next = states.flatMap((state) => (context.err() ? [] : steps.next(context, state, input, output)));
    return context.err() ? [false, null] : [next.length > 0, distinct(next, tools)];
  };
  return {
    ...describers,
    partition: parts.partition?.bind(parts),
    partitionEvent: parts.partitionEvent?.bind(parts),
    init: () => distinct(steps.first(), tools),
    step: (states, input, output) => stepContext(BACKGROUND, states, input, output),
    stepContext,
    equal: (some, others) => some.length === others.length && some.every((a) => others.some((b) => areEqual(a, b))),
    hash: parts.hash && ((states) => states.reduce((sum: bigint, state) => sum ^ wholeHash(parts.hash?.(state)), 0n)),
    describeState: (states) => setText(states.map(describers.describeState)),
  };
}

export function wholeHash(hash: number | bigint | undefined): bigint {
  return typeof hash === 'bigint' ? hash : BigInt(Number.isFinite(hash) ? Math.trunc(hash as number) : 0);
}

/** A sequential specification whose steps can lead to several states. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor copies the interface's fields
export class NondeterministicModel<State = any, Input = any, Output = any> {
  constructor(parts: NondeterministicParts<State, Input, Output>) {
    Object.assign(this, parts);
  }

  /** The deterministic model whose states are sets of this one's, for the check functions. */
  toModel(): Model<State[], Input, Output> {
    requireFunctions(this as NondeterministicModel);
    const steps = nondeterministicSteps(this as NondeterministicModel);
    const model = powerSetOf(steps);
    conversions.set(model.init, { model: { ...model }, steps });
    return model as Model<any>;
  }
}

export interface NondeterministicModel<State = any, Input = any, Output = any>
  extends NondeterministicParts<State, Input, Output> {}
