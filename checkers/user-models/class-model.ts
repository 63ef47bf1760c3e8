import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { InputError } from '../input-error.js';
import type { ReferenceModel } from '../models/model.js';
import { quote } from '../models/validate.js';
import type { ModelClass } from './definition.js';
import { type InstanceMaker, Instances, Replay } from './instances.js';
import { argumentsOf, resultId } from './recorded-values.js';
import { type Copies, callUser, type Effect, effectsOf, IGNORED, isAllowed, notPromised, type Rules } from './rules.js';
import { hasParameter, type Parameters, requireSettings, rulesOfSettings, type Specification } from './settings.js';
import { copyOf } from './structure/copy.js';
import { plainValue } from './structure/plain-value.js';
import { type Fields, prototypesOf, type Reflection } from './structure/reflection.js';

/** Methods, and getters such as `size`. */
function parametersOf(instance: object): Parameters {
  const parameters = new Map<string, number>();
  for (const holder of [instance, ...prototypesOf(instance)]) {
    for (const [name, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (name === 'constructor' || parameters.has(name)) continue;
      if (typeof value === 'function' || get) parameters.set(name, get ? 0 : value.length);
    }
  }
  return parameters;
}

function takesInit(Class: ModelClass, instance: object): boolean {
  const classes = [Class, ...prototypesOf(instance).map((prototype) => prototype.constructor)];
  const nearest = classes.find((code) => hasParameter(code, /^function|\bconstructor\s*\(|\[native code/));
  return !!nearest && hasParameter(nearest, /(\bconstructor|^function[^(]*)\s*\(\s*[^\s)]|\[native code/);
}

/** A constructor that needs `init` may get it later, from a history's header. Until then the prototype must do. */
function sampleOf(Class: ModelClass): object {
  try {
    return new Class();
  } catch {
    return Object.create(Class.prototype);
  }
}

function makerFor(construct: () => object, history: History): InstanceMaker {
  return {
    construct,
    perform(instance, op) {
      const member = (instance as Fields)[history.name(op)];
      return typeof member === 'function' ? notPromised(member.apply(instance, argumentsOf(history, op))) : member;
    },
  };
}

/** A method that returns its object, so that calls can be chained, has no result. */
const resultOf = (history: History, op: number, returned: unknown, instance: object): Effect['result'] =>
  returned === instance ? IGNORED : resultId(history, op, returned);

/** Runs the methods on one real instance for each key: no copies, and no replay. */
function referenceOn(rules: Rules): ReferenceModel {
  const instances = new Map<number | undefined, unknown>();
  const instanceFor = (op: number): unknown => {
    const key = rules.keyOf?.(op);
    if (!instances.has(key)) instances.set(key, rules.first()[0]);
    return instances.get(key);
  };
  return {
    apply: (op) => isAllowed(effectsOf(rules, instanceFor(op), op)[0], rules.history, op),
    state: (op) => rules.describe([instanceFor(op)]),
  };
}

/** The model that an ordinary sequential class defines. `init` is a history's or a flag's. */
export function classModel(Class: ModelClass, init: unknown, reflection: Reflection): Specification {
  if (!Class.prototype)
    throw new InputError('a model is a class or an object, not a function. Call it, if it makes one.');
  const args = (): [unknown?] => (init === undefined ? [] : [copyOf(init, reflection)]);
  const construct = (): object => callUser('constructor', () => new Class(...args()));
  const sample = init === undefined && Class.length > 0 ? sampleOf(Class) : construct();
  if (init !== undefined && !takesInit(Class, sample)) {
    throw new InputError(`"init" is ${quote(init)}, but the constructor of ${Class.name} takes no argument`);
  }
  const parameters = parametersOf(sample);
  if (parameters.size === 0) throw new InputError(`the class ${Class.name} has no methods to serve as operations`);
  requireSettings(Class, parameters);

  const inPlace = (history: History, budget: Budget, maker = makerFor(construct, history)): Rules => ({
    ...rulesOfSettings(Class, history, budget),
    reflection,
    first: () => [construct()],
    effects: (state, op) => [
      { state, result: resultOf(history, op, maker.perform(state as object, op), state as object) },
    ],
    describe: ([state]) => plainValue(state, reflection),
  });
  const rules = (history: History, budget: Budget, mayCopy = true): Rules => {
    const maker = makerFor(construct, history);
    const instances = new Instances(Class, maker, reflection, budget, mayCopy);
    const without = mayCopy ? (): Rules => rules(history, budget, false) : undefined;
    return onInstances(inPlace(history, budget, maker), instances, without);
  };
  return {
    name: Class.name,
    parameters,
    rules,
    reference: (history, budget) => referenceOn(inPlace(history, budget)),
  };
}

function onInstances(rules: Rules, instances: Instances, without: Copies['without']): Rules {
  const { history, equal } = rules;
  const view = (state: unknown): object => instances.view(state as object);
  const stop = (): void => {
    instances.trustsCopies = false;
  };
  return {
    ...rules,
    copies: { isCopied: (state) => instances.trustsCopies && !(state instanceof Replay), view, stop, without },
    first: () => [instances.first()],
    effects(before, op) {
      const { state, returned, instance } = instances.step(before as object, op);
      // What is hidden cannot be compared, so there `readOnly` is taken on trust.
      const isKept = state !== instance && rules.isReadOnly?.(op);
      const result = resultOf(history, op, returned, instance);
      return [{ state: isKept ? instances.keep(before as object, instance) : state, result }];
    },
    describe: ([state]) => rules.describe([view(state)]),
    equal: equal && ((a, b) => equal(view(a), view(b))),
  };
}
