import { jsonText } from '../../../checkers/history/json-text.js';
import { oneOf, shuffled } from '../../host/random.js';
import { isUpdate } from '../signatures.js';
import type { Arguments } from './arguments.js';
import { type GeneratorOptions, generateScenario } from './generator.js';
import type { Scenario } from './scenario.js';

/** For a scenario that starts with calls that are made one at a time: the process that makes each. */
export const runUps = new WeakMap<Scenario, number[]>();

const TRIES_FOR_NEW_ARGUMENTS = 8;

/** Draws arguments whose first has not come before, where it can. */
function withoutRepeats(draw: GeneratorOptions['draw']): GeneratorOptions['draw'] {
  const seen = new Set<string>();
  return (f) => {
    for (let tries = 1; ; tries++) {
      const args = draw(f);
      const known = seen.size;
      if (!args || seen.add(jsonText(args[0] ?? null)).size > known || tries === TRIES_FOR_NEW_ARGUMENTS) return args;
    }
  };
}

/**
 * Starts an empty scenario with a run-up of at most `room` calls for each process. Either it fills the object, with one
 * operation and new keys, so that a table grows; or it calls anything, so that a ring buffer wraps.
 */
export function addRunUp(scenario: Scenario, options: GeneratorOptions, source: Arguments, room: number): void {
  const { signatures, mix, pick, keys } = options;
  const plain = [...new Set(options.callable.flat())].filter((f) => !signatures[f].role && mix[f] !== 0);
  if (plain.length === 0) return;
  const updates = plain.filter((f) => isUpdate(signatures[f]) && !signatures[f].args.includes('recent'));
  const filler = pick(3) > 0 ? oneOf(updates.length > 0 ? updates : plain, pick) : undefined;
  const callable = options.callable.map((names) => names.filter((f) => (filler ? f === filler : plain.includes(f))));
  const able = callable.flatMap((names, process) => (names.length > 0 ? process : []));
  const keyed = filler !== undefined && signatures[filler].args[0] === 'key';
  const length = 1 + pick(Math.min(room * able.length, keyed ? keys : Infinity));
  // To hand over to another worker is slow, so as few as possible do the filling.
  const busy = filler ? shuffled(able, pick).slice(0, Math.ceil(length / room)) : able;
  const quotas = callable.map(() => 0);
  for (let call = 0; call < length; call++) quotas[busy[call % busy.length]]++;

  const order: number[] = [];
  const emit = (process: number, call: Scenario[number][number]): void => {
    scenario[process].push(call);
    order.push(process);
  };
  // More keys than calls would only be shuffled in vain.
  if (keyed) source.nextKeys = shuffled([...Array(Math.min(keys, room * able.length)).keys()], pick).slice(0, length);
  const draw = filler ? withoutRepeats(options.draw) : options.draw;
  generateScenario({ ...options, callable, draw }, quotas, emit, source);
  runUps.set(scenario, filler ? order.sort((a, b) => a - b) : order);
}
