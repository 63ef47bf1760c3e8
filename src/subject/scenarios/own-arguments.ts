import { Budget } from '../../../checkers/budget.js';
import { Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import type { Picker } from '../../host/random.js';
import type { LoadedSubject } from '../load-subject.js';
import type { GeneratorOptions } from './generator.js';

const SAMPLES_AT_ONCE = 256;

/** Arguments from a subject's own arbitrary must be a list that a history can hold and the model accepts. */
export function requireArgumentList({ builtIn, model }: LoadedSubject, f: string, args: unknown): readonly unknown[] {
  if (!Array.isArray(args)) {
    throw new InputError(`"operations.${f}" must give a list of arguments: wrap its arbitrary in fc.tuple(…)`);
  }
  const arity = builtIn ? model.arities?.[f] : undefined;
  if (arity !== undefined && args.length !== arity) {
    throw new InputError(`"operations.${f}" gave ${args.length} arguments, but the model's ${f} takes ${arity}`);
  }
  if (args.every(Number.isFinite)) return args;
  try {
    new Values(new Budget()).intern(args);
  } catch (error) {
    throw new InputError(`"operations.${f}" gave an argument that a history cannot hold: ${(error as Error).message}`);
  }
  return args;
}

/** Samples the subject's own arbitraries. fast-check is slow to load, so it is loaded only if there are any. */
export async function samplerOf(subject: LoadedSubject, pick: Picker): Promise<GeneratorOptions['draw']> {
  if (subject.arbitraries.size === 0) return () => undefined;
  const { sample } = await import('fast-check');
  const stocks = new Map<string, unknown[]>();
  return (f) => {
    const arbitrary = subject.arbitraries.get(f);
    if (!arbitrary) return undefined;
    if (!stocks.get(f)?.length) stocks.set(f, sample(arbitrary, { seed: pick(2 ** 31), numRuns: SAMPLES_AT_ONCE }));
    return requireArgumentList(subject, f, stocks.get(f)?.pop());
  };
}
