import type { LoadedSubject } from '../../subject/load-subject.js';
import { shrinkContexts } from '../../subject/scenarios/arbitrary.js';
import type { Call, Scenario } from '../../subject/scenarios/scenario.js';
import type { ArgumentKind } from '../../subject/signatures.js';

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
      kinds[index] === 'steps'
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
  } else if (kinds[0] === 'steps') {
    const steps = args[0] as unknown[];
    if (steps.length > 1) for (const index of steps.keys()) yield [steps.toSpliced(index, 1)];
  }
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
    for (const [index, call] of script.entries()) {
      for (const args of smallerLists(subject, call))
        yield scenario.with(process, script.with(index, { f: call.f, args }));
    }
  }
}
