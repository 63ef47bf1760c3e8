import type { SourceSite } from '../../explore/trace/source-site.js';
import type { Race, Trace, TracedAccess, TraceStep } from '../../explore/trace/trace.js';
import type { Exploration, SubjectResult } from '../../report/results.js';

export type Result = SubjectResult & Partial<Exploration>;

/** Without its folder, which differs from one machine to the next. */
const lineOf = ([site]: readonly SourceSite[]): string => `${site?.file.replace(/.*[\\/]/, '')}:${site?.line}`;

const setText = (items: readonly string[]): string => [...new Set(items)].sort().join();

export const raceSignature = ({ first, second }: Race): string => setText([lineOf(first.stack), lineOf(second.stack)]);

/** The callers count too, since two bugs may well share a helper. */
const stackText = (stack: readonly SourceSite[]): string =>
  stack.map((site) => `${lineOf([site])}:${site.column}`).join(' < ');

const isRead = ({ access }: TracedAccess): boolean => ['read', 'load', 'failedCompareExchange'].includes(access);

/** A process's accesses from one step on, forwards or backwards, to the end of the operation that it is in. */
function restOfOperation(steps: readonly TraceStep[], from: number, direction: 1 | -1): TracedAccess[] {
  const accesses: TracedAccess[] = [];
  for (let at = from + direction; steps[at]; at += direction) {
    const step = steps[at];
    if (step.process !== steps[from].process) continue;
    if (step.kind === 'call' || step.kind === 'return') break;
    if (step.kind === 'access') accesses.push(step);
  }
  return accesses;
}

/**
 * The window that a switch fell into: the operation's accesses, on either side, to a word that others used meanwhile.
 * Those stay the same wherever in the window it falls. If there is no such word, the nearest accesses stand for them.
 */
function windowAt(steps: readonly TraceStep[], at: number): string[] {
  const [before, after] = [restOfOperation(steps, at, -1), restOfOperation(steps, at, 1)];
  if (before.length === 0) return [];
  const meanwhile = steps.slice(at, after[0] && steps.indexOf(after[0], at)).filter((step) => step.kind === 'access');
  const contested = meanwhile.flatMap((other) => {
    const [first, second] = [before, after].map((side) => side.find(({ location }) => location === other.location));
    return first && second && ![first, other, second].every(isRead) ? [[first, second]] : [];
  });
  const pairs = contested.length > 0 ? contested : [[before[0], ...after.slice(0, 1)]];
  const places = pairs.map((pair) => pair.map(({ stack }) => stackText(stack)).join(' and '));
  return [`${before[0].f} stopped between ${setText(places)}`];
}

function windowsIn({ steps }: Trace): string[] {
  return steps.flatMap((step, at) =>
    step.kind === 'switch' && step.reason === 'preempted' ? windowAt(steps, at) : [],
  );
}

/** Where the failure showed. A wrong result has no such place: any operation may be the one to witness it. */
function symptomOf({ reason, exception, stuck, races = [] }: Result): string | undefined {
  if (exception) return (exception.stack[0] ?? exception.message.replace(/\d+/g, '#')).replace(/.*[\\/]/, '');
  if (reason === 'race') return raceSignature(races[0]);
  if (!stuck) return undefined;
  const paused = stuck.filter(({ state }) => state === 'paused');
  return setText((paused.length > 0 ? paused : stuck).map(({ f, stack }) => `${f} at ${lineOf(stack)}`));
}

/**
 * A line for each mark of a failure: where it showed, and where an operation was interrupted. In a shrunk schedule the
 * first interruption is the open window, and in any other each may be. With none, the lines that ran stand for it.
 * Arguments and workers differ between the repeats of a bug, so they are left out.
 */
export function signatureOf(result: Result, isShrunk = true): string {
  const { reason, trace, culprit } = result;
  const symptom = symptomOf(result);
  const windows = trace && reason !== 'race' ? windowsIn(trace).slice(0, isShrunk ? 1 : undefined) : [];
  const marks = [...(symptom === undefined ? [] : [symptom]), ...windows];
  const accesses = isShrunk ? (trace?.steps ?? []).filter((step) => step.kind === 'access') : [];
  if (marks.length === 0)
    marks.push(`seen by ${culprit?.f} after ${setText(accesses.map(({ stack }) => stackText(stack)))}`);
  return [...new Set(marks)].map((mark) => mark.replaceAll('\n', ' ')).join('\n');
}

/** Whether a failure has every mark of a shrunk one, so that the same bug accounts for it. */
export function isExplainedBy(signature: string, shrunk: string): boolean {
  const marks = signature.split('\n');
  return shrunk.split('\n').every((mark) => marks.includes(mark));
}
