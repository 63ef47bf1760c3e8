import { calledLines } from './called-text.js';
import { headline } from './check-text.js';
import { countText, durationText } from './phrases.js';
import type { RunResult } from './results.js';
import { checkLines, exceptionLines, hangLines, reportText, savedLines, warningLines } from './subject-text.js';

function shareText(share: number): string {
  return share > 0 && share < 0.01 ? 'Under 1%' : `${Math.floor(100 * share)}%`;
}

/** What `run` found, for a terminal. */
export function runText(result: RunResult): string {
  const { operations, workers, seed, overlap, oldVersionReads, milliseconds } = result;
  const facts = [countText(operations, 'operation'), countText(workers, 'worker'), `seed ${seed}`];
  const versions =
    oldVersionReads > 0 ? `, and ${countText(oldVersionReads, 'read')} of old versions were checked` : '';
  const summary = [
    `${shareText(overlap)} of the operations overlapped another${versions}.`,
    ...calledLines(result),
    `Recorded in ${durationText(milliseconds.recording)}, checked in ${durationText(milliseconds.checking)}.`,
  ];
  const hang = [
    ...hangLines(result),
    'If the subject is only slow, raise --hang-timeout. Otherwise explore can say why.',
  ];
  return reportText(headline(result.subject, result, facts), [
    summary,
    result.exception ? exceptionLines(result.exception) : [],
    result.reason === 'hang' ? hang : [],
    checkLines(result),
    warningLines(result),
    savedLines(result),
  ]);
}
