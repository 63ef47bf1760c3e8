import { calledLines } from './called-text.js';
import { headline } from './check-text.js';
import { failureParagraphs } from './explore-text.js';
import { countText, durationText } from './phrases.js';
import type { RunResult, SubjectResult } from './results.js';
import { checkLines, exceptionLines, hangLines, reportText, savedLines, warningLines } from './subject-text.js';

function shareText(share: number): string {
  return share > 0 && share < 0.01 ? 'Under 1%' : `${Math.floor(100 * share)}%`;
}

/** What went wrong among free-running workers. */
export function recordedParagraphs(result: SubjectResult & Pick<RunResult, 'stuck'>): string[][] {
  const { exception, reason, stuck } = result;
  if (stuck) return failureParagraphs(result);
  return [exception ? exceptionLines(exception) : reason === 'hang' ? hangLines(result) : [], checkLines(result)];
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
  const hangAdvice = 'If the subject is only slow, raise --hang-timeout. Otherwise explore can say why.';
  const stuckAdvice =
    'Nothing changed for the whole of --hang-timeout. Replay the file to see the steps that lead here.';
  // It is no use reading the rest if each worker had an object of its own.
  const [first, ...others] = warningLines(result);
  const leads = result.verdict === 'violation' && first?.includes("concurrency: 'async'");
  return reportText(headline(result.subject, result, facts), [
    leads ? [first] : [],
    summary,
    ...recordedParagraphs(result),
    result.reason === 'hang' ? [hangAdvice] : result.stuck ? [stuckAdvice] : [],
    leads ? others : warningLines(result),
    savedLines(result),
  ]);
}
