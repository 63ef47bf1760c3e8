import { jsonText } from '../../../checkers/history/json-text.js';
import { nativeText } from '../../formats/native-writer.js';
import { failureParagraphs } from '../../report/explore-text.js';
import { checkLines, exceptionLines, hangLines } from '../../report/subject-text.js';
import type { Job } from './job.js';
import type { Finding } from './outcome.js';
import { type Result, signatureOf } from './signature.js';

function paragraphsOf(result: Result): string[][] {
  if (result.trace) return failureParagraphs(result);
  const { exception, reason } = result;
  return [exception ? exceptionLines(exception) : reason === 'hang' ? hangLines(result) : [], checkLines(result)];
}

export function findingOf(result: Result, job: Job, form: Finding['form']): Finding {
  const history = result.evidence?.history;
  const header = { ...history?.header, subject: job.savedAs };
  return {
    reason: result.reason as string,
    form,
    signature: signatureOf(result, form === 'shrunk'),
    job: job.kind === 'replay' ? result.seed : job.seed,
    operations: result.operations,
    history: history && [...nativeText(history, header)].join(''),
    answer: jsonText({ seed: job.kind === 'replay' ? undefined : job.seed, ...result }),
    story: paragraphsOf(result),
  };
}
