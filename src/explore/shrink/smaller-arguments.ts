import fc from 'fast-check';
import { jsonText } from '../../../checkers/history/json-text.js';
import type { LoadedSubject } from '../../subject/load-subject.js';
import { dependentsIn } from '../../subject/pairs.js';
import { shrinkContexts } from '../../subject/scenarios/arbitrary.js';
import type { Call, Scenario } from '../../subject/scenarios/scenario.js';
import { type ArgumentKind, isOnSnapshot } from '../../subject/signatures.js';

/** Arguments of one domain are renamed together, so that those that were equal stay equal. */
type Domain = 'key' | 'value' | 'version';

const DOMAINS: Partial<Record<ArgumentKind, Domain>> = {
  key: 'key',
  range: 'key',
  value: 'value',
  priority: 'value',
  recent: 'value',
  text: 'value',
  version: 'version',
};
const LEAST: Record<Domain, number> = { key: 0, value: 1, version: 1 };
const OWN_SHRINKS = 40;
const OWN_SAMPLES = 12;

const isTransaction = (kind: ArgumentKind): boolean => kind === 'steps' || kind === 'appends';

const kindsOf = ({ signatures }: LoadedSubject, { f }: Call): ArgumentKind[] =>
  signatures[f].args.flatMap((kind) => (kind === 'range' ? [kind, kind] : [kind]));

function renamed(
  subject: LoadedSubject,
  scenario: Scenario,
  domain: Domain,
  rename: (old: number) => number,
): Scenario {
  const apply = (arg: unknown, own: Domain | undefined): unknown => {
    if (own !== domain) return arg;
    if (typeof arg === 'string' && /^\d+;$/.test(arg)) return `${rename(Number.parseInt(arg, 10))};`;
    return typeof arg === 'number' ? rename(arg) : arg;
  };
  const renamedCall = (call: Call): Call => {
    if (subject.arbitraries.has(call.f) && domain !== 'version') return call;
    const kinds = kindsOf(subject, call);
    if (subject.arbitraries.has(call.f) && kinds[0] !== 'version') return call;
    const args = call.args.map((arg, index) =>
      isTransaction(kinds[index])
        ? (arg as unknown[][]).map(([step, key, value]) => [step, apply(key, 'key'), apply(value, 'value')])
        : apply(arg, DOMAINS[kinds[index]]),
    );
    return { f: call.f, args: kinds[0] === 'range' ? (args as number[]).sort((a, b) => a - b) : args };
  };
  return scenario.map((script) => script.map(renamedCall));
}

function usedIn(subject: LoadedSubject, scenario: Scenario, domain: Domain): number[] {
  const used = new Set<number>();
  renamed(subject, scenario, domain, (old) => {
    used.add(old);
    return old;
  });
  return [...used].sort((a, b) => a - b);
}

/** The same scenario with the smallest numbers that keep their order. */
export function compacted(subject: LoadedSubject, scenario: Scenario, domain: Domain): Scenario {
  const used = usedIn(subject, scenario, domain);
  if (used.every((old, rank) => old === LEAST[domain] + rank)) return scenario;
  return renamed(subject, scenario, domain, (old) => LEAST[domain] + used.indexOf(old));
}

function* smallerLists(subject: LoadedSubject, call: Call): Generator<readonly unknown[]> {
  const { args } = call;
  const kinds = kindsOf(subject, call);
  const arbitrary = subject.arbitraries.get(call.f);
  if (arbitrary) {
    if (kinds[0] === 'version' || !(shrinkContexts.has(args) || arbitrary.canShrinkWithoutContext(args))) return;
    for (const { value, context } of arbitrary.shrink(args, shrinkContexts.get(args)).take(OWN_SHRINKS)) {
      shrinkContexts.set(value, context);
      yield value;
    }
  } else if (kinds[0] === 'increment') {
    for (let smaller = 1; smaller < Math.min(4, args[0] as number); smaller++) yield [smaller];
  } else if (isTransaction(kinds[0])) {
    const steps = args[0] as unknown[];
    if (steps.length > 1) for (const index of steps.keys()) yield [steps.toSpliced(index, 1)];
  }
}

/** How many of `args` are also an argument, in the same place, of one of `others`. */
const countRepeats = (args: readonly unknown[], others: readonly Call[]): number =>
  args.filter((arg, at) => others.some((other) => jsonText(other.args[at] ?? null) === jsonText(arg ?? null))).length;

/** A report must show which value went where, so a subject's own arguments are kept apart, and parted if they can be. */
function* plainerLists(subject: LoadedSubject, call: Call, others: readonly Call[]): Generator<readonly unknown[]> {
  const arbitrary = subject.arbitraries.get(call.f);
  if (!arbitrary || isOnSnapshot(subject.signatures[call.f])) return yield* smallerLists(subject, call);
  const repeats = countRepeats(call.args, others);
  const samples = repeats === 0 ? [] : fc.sample(arbitrary, { seed: 0, numRuns: OWN_SAMPLES });
  yield* samples.filter((args) => countRepeats(args, others) < repeats);
  for (const args of smallerLists(subject, call)) if (countRepeats(args, others) <= repeats) yield args;
}

/** The same calls with smaller arguments. A subject's own arguments are shrunk by its own arbitraries. */
export function* smallerArguments(subject: LoadedSubject, scenario: Scenario): Generator<Scenario> {
  for (const domain of ['key', 'value', 'version'] as const) {
    const compact = compacted(subject, scenario, domain);
    if (compact !== scenario) yield compact;
  }
  for (const key of usedIn(subject, scenario, 'key')) {
    for (const smaller of new Set([0, key >> 1, key - 1])) {
      if (smaller >= 0 && smaller < key)
        yield renamed(subject, scenario, 'key', (old) => (old === key ? smaller : old));
    }
  }
  for (const [process, script] of scenario.entries()) {
    const dependents = dependentsIn(script, subject.signatures);
    for (const call of script.filter(({ f }) => subject.signatures[f].role !== 'closes')) {
      const others = scenario.flat().filter((other) => other !== call && other.f === call.f);
      const together = [call, ...(dependents.get(call) ?? [])];
      for (const args of plainerLists(subject, call, others)) {
        yield scenario.with(
          process,
          script.map((old) => (together.includes(old) ? { f: old.f, args } : old)),
        );
      }
    }
  }
}
