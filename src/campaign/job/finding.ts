import { jsonText } from '../../../checkers/history/json-text.js';
import { nativeText } from '../../formats/native-writer.js';
import { failureParagraphs } from '../../report/explore-text.js';
import { recordedParagraphs } from '../../report/run-text.js';
import type { Job } from './job.js';
import type { Finding } from './outcome.js';
import { type Result, signatureOf } from './signature.js';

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
    story: result.trace ? failureParagraphs(result) : recordedParagraphs(result),
  };
}
