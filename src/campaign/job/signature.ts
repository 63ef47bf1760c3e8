import type { SourceSite } from '../../explore/trace/source-site.js';
import type { Race, Trace } from '../../explore/trace/trace.js';
import type { Exploration, SubjectResult } from '../../report/results.js';

export type Result = SubjectResult & Partial<Exploration>;

/** Without its folder, which differs from one machine to the next. */
const lineOf = ([site]: readonly SourceSite[]): string => `${site?.file.replace(/.*[\\/]/, '')}:${site?.line}`;

const setText = (items: readonly string[]): string => [...new Set(items)].sort().join();

export const raceSignature = ({ first, second }: Race): string => setText([lineOf(first.stack), lineOf(second.stack)]);

/** The first operation that lost its turn half-way. In a shrunk schedule, that is the one with the open window. */
function interrupted({ steps }: Trace): string | undefined {
  const doing = new Map<number, string>();
  for (const step of steps) {
    if (step.kind === 'access') doing.set(step.process, step.f);
    else if (step.kind === 'return') doing.delete(step.process);
    else if (step.kind === 'switch' && step.reason === 'preempted' && doing.has(step.process))
      return doing.get(step.process);
  }
  return undefined;
}

/** Arguments, workers and the operations that only witness a bug differ between its repeats, so they are left out. */
export function signatureOf({ reason, exception, stuck, races = [], trace, culprit }: Result): string {
  if (exception) return (exception.stack[0] ?? exception.message.replace(/\d+/g, '#')).replace(/.*[\\/]/, '');
  if (reason === 'race') return raceSignature(races[0]);
  if (stuck) {
    const paused = stuck.filter(({ state }) => state === 'paused');
    return setText((paused.length > 0 ? paused : stuck).map(({ f }) => f));
  }
  return (trace && interrupted(trace)) ?? `seen by ${culprit?.f}`;
}
