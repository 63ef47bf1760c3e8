import type { Model } from '../../checkers/models/model.js';
import { loadHistory } from '../formats/load-history.js';
import { parseValue } from '../formats/parse-value.js';
import { checkWithin } from '../host/check.js';
import type { CheckLimits } from '../host/limits.js';
import { toModel } from '../host/resolve-model.js';
import type { Evidence, Report } from '../report/report.js';
import { loadSubject } from '../subject/load-subject.js';
import type { KeptFailure } from './folder/failure-store.js';
import type { Result } from './job/signature.js';
import { type Circumstances, failureText, summaryText } from './summary.js';
import type { Tally } from './tally.js';
import { failuresOf, verdictOf } from './verdict.js';

export interface Reporting extends Circumstances {
  replayCommand: (file: string) => string;
  /** Given if the failures are to be drawn, which means checking them again. */
  drawWithin?: CheckLimits;
}

async function evidenceIn(file: string, { located }: Tally, limits: CheckLimits): Promise<Evidence> {
  const history = await loadHistory(file);
  const { model: name, init, capacity } = history.header;
  const model: Model = name ? toModel(name, { init, capacity }) : (await loadSubject(located.url)).model;
  return { history, model, result: checkWithin(model, history, limits) };
}

async function failureReport(failure: KeptFailure, tally: Tally, about: Reporting): Promise<Report> {
  const { file, finding } = failure;
  const { name } = tally.located;
  const result = ((await parseValue(finding.answer)) ?? {}) as Partial<Result>;
  const answer = { ...result, verdict: 'violation', subject: name, file } as const;
  // A file that has gone since costs its drawing, and not the summary.
  const drawn = file && about.drawWithin && (await evidenceIn(file, tally, about.drawWithin).catch(() => undefined));
  const command = file ? about.replayCommand(file) : about.commandFor({ subject: name, seed: result.seed ?? 0 });
  return {
    name: file ?? name,
    answer,
    text: failureText(name, failure),
    command,
    milliseconds: 0,
    evidence: drawn || undefined,
  };
}

/** A subject's verdict, with the details of its smallest failure, and a report on each distinct one. */
export async function reportOn(tally: Tally, about: Reporting): Promise<Report> {
  const { located, totals, milliseconds } = tally;
  const kept = failuresOf(tally);
  const failures: Report[] = [];
  for (const failure of kept) failures.push(await failureReport(failure, tally, about));
  const { file, culprit, counterexample, exception } = (failures[0]?.answer ?? {}) as Partial<Result>;
  const answer = {
    ...verdictOf(tally),
    subject: located.name,
    seed: about.seed,
    ...totals,
    milliseconds: Math.round(milliseconds),
    file,
    culprit,
    counterexample,
    exception,
    failures: kept.map(({ file, seen, finding: { reason, form, operations } }) => ({
      file,
      reason,
      form,
      operations,
      seen: Math.max(1, seen),
    })),
    replayed: tally.replays,
    incidents: [...tally.incidents.values()].map(({ ending, reason = ending, message, count, job, file }) =>
      job.kind === 'replay'
        ? { reason, message, count, file: job.file }
        : { reason, message, count, file, job: job.seed },
    ),
    races: [...tally.races.values()],
    warnings: [...tally.warnings],
  };
  return {
    name: located.name,
    answer,
    text: summaryText(tally, about),
    command: failures[0]?.command,
    milliseconds,
    failures,
  };
}
