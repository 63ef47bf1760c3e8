import { InputError } from '../../checkers/input-error.js';
import { didYouMean } from '../../checkers/nearest-name.js';
import type { Methods } from './attachment.js';
import type { LoadedSubject } from './load-subject.js';
import type { Mix } from './scenarios/generator.js';
import type { Call } from './scenarios/scenario.js';
import { isOnSnapshot, isUpdate } from './signatures.js';
import { uncalledWarnings } from './uncalled.js';

const LOCKS = ['mutex', 'semaphore', 'rwlock'];

export interface Callable {
  /** For each process, the operations that a scenario may give it. */
  callable: string[][];
  warnings: string[];
}

/** Decides who calls what, from what each worker's `attach` returned. */
export function callableOf(subject: LoadedSubject, methods: readonly Methods[]): Callable {
  const { signatures, model } = subject;
  // Of a user's model we cannot tell which operations need no arguments, but the subject's own methods show it.
  const withArguments = [...subject.withArguments, ...(subject.builtIn ? [] : methods.flatMap((own) => own.nullary))];
  const names = Object.keys(signatures);
  const known = new Set(methods.flatMap((own) => own.known));
  const others = [...new Set(methods.flatMap((own) => own.others))];
  const missing = names.filter((f) => !known.has(f));
  const instead = methods.find((own) => own.instead)?.instead;
  if (known.size === 0) {
    const expected = `the ${model.name} model's operations (${names.join(', ')})`;
    if (instead) throw new InputError(`attach returned ${instead}. It must return an object with ${expected}.`);
    const found = others.length === 0 ? 'It has no methods' : `It has ${others.slice(0, 12).join(', ')}`;
    const slip = others.map((name) => didYouMean(name, missing)).find(Boolean) ?? '';
    throw new InputError(`what attach returned has none of ${expected}. ${found}.${slip}`);
  }

  const warnings = uncalledWarnings(subject, methods);
  const skipped = [...known].filter((f) => !withArguments.includes(f));
  if (skipped.length === known.size) {
    const example = `operations: (fc) => ({ ${skipped[0]}: fc.tuple(fc.nat(9)) })`;
    throw new InputError(
      `the subject needs "operations" to give the arguments of ${skipped.join(', ')}, as in ${example}`,
    );
  }
  const unlisted = skipped.filter((f) => !signatures[f].optional);
  if (unlisted.length > 0)
    warnings.push(`Never called, since "operations" gives no arguments: ${unlisted.join(', ')}.`);
  for (const f of skipped.filter((name) => signatures[name].optional)) {
    warnings.push(`Never called: ${f}. If it is the ${model.name} model's ${f}, add operations: { ${f}: [[]] }.`);
  }

  const callable = methods.map((own, process) =>
    pairedUp(
      subject,
      own.known.filter((f) => withArguments.includes(f)),
      process,
      warnings,
    ),
  );
  const called = [...new Set(callable.flat())];
  if (called.length === 0) throw new InputError(warnings.at(-1) ?? 'no process has an operation to call');
  const gap = gapIn(subject, called);
  const has = others.length === 0 ? '' : ` It also has ${others.slice(0, 12).join(', ')}, which the model lacks.`;
  if (gap) warnings.push(gap + has);
  return { callable, warnings: [...new Set(warnings)] };
}

/** Says why a pass would mean little, if these are all the operations that are called. */
function gapIn({ builtIn, signatures }: LoadedSubject, called: readonly string[]): string | undefined {
  if (!builtIn || LOCKS.includes(builtIn)) return undefined;
  const needs = {
    'No result was checked': (f: string) => signatures[f].result !== 'ignored',
    'Nothing was updated': (f: string) => isUpdate(signatures[f]),
  };
  const [lack, meets] = Object.entries(needs).find(([, test]) => !called.some(test)) ?? [];
  if (!meets) return undefined;
  const wanted = Object.keys(signatures).filter((f) => meets(f) && !signatures[f].role && !signatures[f].optional);
  return `${lack}: only ${called.join(', ')} can be called. Add ${wanted.length > 1 ? 'one of ' : ''}${wanted.join(', ')}.`;
}

/** A lock needs its release, and a snapshot something that reads it, in the same process. A permit may be passed on. */
function pairedUp(subject: LoadedSubject, called: string[], process: number, warnings: string[]): string[] {
  const { signatures, builtIn } = subject;
  const paired = called.filter((f) => signatures[f].role);
  if (paired.length === 0 || builtIn === 'semaphore') return called;
  if (isOnSnapshot(signatures[paired[0]])) {
    const has = (role: string): boolean => called.some((f) => signatures[f].role === role);
    if (has('opens') && has('uses')) return called;
    warnings.push(`Never called: ${paired.join(', ')}. Old versions need snapshot, and containsAt or keysAt.`);
    return called.filter((f) => !paired.includes(f));
  }
  for (const f of paired) {
    const { closer } = signatures[f];
    const partners = closer ? [closer] : Object.keys(signatures).filter((other) => signatures[other].closer === f);
    if (partners.some((partner) => called.includes(partner))) continue;
    const [first, second] = closer ? [f, closer] : [partners[0], f];
    const what = builtIn ? `${builtIn === 'rwlock' ? 'an' : 'a'} ${builtIn}` : 'a pair';
    throw new InputError(`${what} needs both ${first} and ${second}, but process ${process} can call only ${f}`);
  }
  return called;
}

export function requireValidMix(mix: Mix, { signatures, model }: LoadedSubject): void {
  for (const [f, weight] of Object.entries(mix)) {
    if (!Object.hasOwn(signatures, f)) {
      const slip = didYouMean(f, Object.keys(signatures));
      throw new InputError(`the mix names "${f}", which the ${model.name} model lacks.${slip}`);
    }
    if (!Number.isFinite(weight) || weight < 0) throw new InputError(`the weight of "${f}" must be 0 or more`);
  }
}

/** For calls that were not generated for today's code. */
export function requireCallable(script: readonly Call[], process: number, known: readonly string[]): void {
  const lacking = script.find(({ f }) => !known.includes(f))?.f;
  if (lacking === undefined) return;
  throw new InputError(
    `process ${process} is to call ${lacking}, which its attach did not return.${didYouMean(lacking, known)}`,
  );
}
