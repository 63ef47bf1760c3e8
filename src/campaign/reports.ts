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
import type { SubjectStats } from './subject-stats.js';
import { failureText, type SummaryContext, summaryText } from './summary.js';
import { failuresOf, verdictOf } from './verdict.js';

export interface ReportContext extends SummaryContext {
  replayCommand: (file: string) => string;
  /** Given if the failures are to be drawn, which means checking them again. */
  drawWithin?: CheckLimits;
}

async function evidenceIn(file: string, { located }: SubjectStats, limits: CheckLimits): Promise<Evidence> {
  const history = await loadHistory(file);
  const { model: name, init, capacity } = history.header;
  const model: Model = name ? toModel(name, { init, capacity }) : (await loadSubject(located.url)).model;
  return { history, model, result: checkWithin(model, history, limits) };
}

async function failureReport(failure: KeptFailure, stats: SubjectStats, context: ReportContext): Promise<Report> {
  const { file, finding } = failure;
  const { name } = stats.located;
  const result = ((await parseValue(finding.answer)) ?? {}) as Partial<Result>;
  const answer = { ...result, verdict: 'violation', subject: name, file } as const;
  // A file that has gone since costs its drawing, and not the summary.
  const drawn =
    file && context.drawWithin && (await evidenceIn(file, stats, context.drawWithin).catch(() => undefined));
  const command = file ? context.replayCommand(file) : context.commandFor({ subject: name, seed: result.seed ?? 0 });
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
export async function reportOn(stats: SubjectStats, context: ReportContext): Promise<Report> {
  const { located, totals, milliseconds } = stats;
  const kept = failuresOf(stats);
  const failures: Report[] = [];
  for (const failure of kept) failures.push(await failureReport(failure, stats, context));
  const { file, culprit, counterexample, exception } = (failures[0]?.answer ?? {}) as Partial<Result>;
  const answer = {
    ...verdictOf(stats),
    subject: located.name,
    seed: context.seed,
    ...totals,
    called: stats.called.toJSON(),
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
    replayed: stats.replays,
    incidents: [...stats.incidents.values()].map(({ ending, reason = ending, message, count, job, file }) =>
      job.kind === 'replay'
        ? { reason, message, count, file: job.file }
        : { reason, message, count, file, job: job.seed },
    ),
    races: [...stats.races.values()],
    warnings: [...stats.warnings],
  };
  return {
    name: located.name,
    answer,
    text: summaryText(stats, context),
    command: failures[0]?.command,
    milliseconds,
    failures,
  };
}
