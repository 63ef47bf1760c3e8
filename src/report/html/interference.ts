import { ACCESSES, isWrite } from '../../explore/log-format.js';
import type { TracedAccess, TraceStep } from '../../explore/trace.js';
import { countText, listText, processText } from '../phrases.js';

/** Writes that may rest on an earlier read. `add` and its like read for themselves. */
const RELIES_ON_READ = new Set(['write', 'store', 'compareExchange']);

interface Read {
  step: number;
  /** The process of each write by another since. */
  writers: number[];
}

function sentenceOf({ access }: TracedAccess, { step, writers }: Read): string {
  const who = listText([...new Set(writers)].map(processText), 'and');
  const since = `since step ${step + 1} read it`;
  if (access !== 'compareExchange') return `Overwrites what ${who} wrote ${since}.`;
  const wrote = `${who} wrote here ${countText(writers.length, 'time')} ${since}`;
  return `${writers.length > 1 ? 'ABA: the' : 'The'} CAS succeeds, though ${wrote}.`;
}

/**
 * By step, the writes to a word that another worker wrote since the same operation read it. That is the shape of a
 * lost update and of ABA, though it is not always a bug.
 */
export function interferenceIn(steps: readonly TraceStep[]): Map<number, string> {
  const found = new Map<number, string>();
  const readsByProcess = new Map<number, Map<string, Read>>();
  steps.forEach((step, index) => {
    if (step.kind === 'call') readsByProcess.set(step.process, new Map());
    if (step.kind !== 'access' || step.access === 'notify') return;
    const own = readsByProcess.get(step.process);
    if (!isWrite(ACCESSES.indexOf(step.access))) {
      own?.set(step.location, { step: index, writers: [] });
      return;
    }
    const read = own?.get(step.location);
    if (read?.writers.length && RELIES_ON_READ.has(step.access)) found.set(index, sentenceOf(step, read));
    own?.delete(step.location);
    for (const reads of readsByProcess.values()) reads.get(step.location)?.writers.push(step.process);
  });
  return found;
}
