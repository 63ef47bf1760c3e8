import type { SourceSite } from '../../explore/trace/source-site.js';
import type { Race, Trace, TracedAccess } from '../../explore/trace/trace.js';
import type { Exploration, SubjectResult } from '../../report/results.js';

export type Result = SubjectResult & Partial<Exploration>;

/** Without its folder, which differs from one machine to the next. */
const lineOf = ([site]: readonly SourceSite[]): string => `${site?.file.replace(/.*[\\/]/, '')}:${site?.line}`;

const setText = (items: readonly string[]): string => [...new Set(items)].sort().join();

export const raceSignature = ({ first, second }: Race): string => setText([lineOf(first.stack), lineOf(second.stack)]);

/** The callers count too, since two bugs may well share a helper. */
const stackText = (stack: readonly SourceSite[]): string =>
  stack.map((site) => `${lineOf([site])}:${site.column}`).join(' < ');

/** Each operation that lost its turn half-way, with the places of its last access before and its first after. */
function windowsIn({ steps }: Trace): string[] {
  const windows: string[] = [];
  const latest = new Map<number, { before: TracedAccess; window?: number }>();
  for (const step of steps) {
    const own = latest.get(step.process);
    if (step.kind === 'access') {
      if (own?.window !== undefined) windows[own.window] += ` and ${stackText(step.stack)}`;
      latest.set(step.process, { before: step });
    } else if (step.kind === 'return') latest.delete(step.process);
    else if (step.kind === 'switch' && step.reason === 'preempted' && own) {
      own.window ??= windows.push(`${own.before.f} stopped between ${stackText(own.before.stack)}`) - 1;
    }
  }
  return windows;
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
