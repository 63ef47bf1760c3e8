import { ACCESSES, isWrite } from '../../explore/access.js';
import type { TracedAccess, TraceStep } from '../../explore/trace/trace.js';
import { countText, listText, processText } from '../phrases.js';

interface Read {
  step: number;
  value: string;
  /** The process of each write by another since. */
  writers: number[];
}

/** `add` and its like read for themselves, so they rest on no earlier read. */
function sentenceOf(
  { access, operands: [expected] }: TracedAccess,
  { step, value, writers }: Read,
): string | undefined {
  const who = listText([...new Set(writers)].map(processText), 'and');
  const since = `since step ${step + 1} read it`;
  if (access === 'write' || access === 'store') return `Overwrites what ${who} wrote ${since}.`;
  if (access !== 'compareExchange' || expected !== value || writers.length < 2) return undefined;
  return `ABA: the CAS succeeds, though ${who} wrote here ${countText(writers.length, 'time')} ${since}.`;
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
    if (step.kind !== 'access' || step.access === 'notify' || step.access === 'wait') return;
    const own = readsByProcess.get(step.process);
    if (!isWrite(ACCESSES.indexOf(step.access))) {
      // A failed CAS is how a lock waits for its turn, and finding the word changed is the point of that.
      if (step.access === 'failedCompareExchange') own?.delete(step.location);
      else own?.set(step.location, { step: index, value: step.value, writers: [] });
      return;
    }
    const read = own?.get(step.location);
    const sentence = read?.writers.length ? sentenceOf(step, read) : undefined;
    if (sentence) found.set(index, sentence);
    own?.delete(step.location);
    for (const reads of readsByProcess.values()) reads.get(step.location)?.writers.push(step.process);
  });
  return found;
}
