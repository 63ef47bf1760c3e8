import { calledLines } from '../report/called-text.js';
import { headline, indented, MARKS } from '../report/check-text.js';
import { otherRaceLines } from '../report/explore-text.js';
import { countText, durationText, listText, numberText } from '../report/phrases.js';
import { safeLine } from '../report/safe-text.js';
import { reportText } from '../report/subject-text.js';
import type { Totals } from './folder/campaign-folder.js';
import type { KeptFailure } from './folder/failure-store.js';
import type { SearchJob } from './job/job.js';
import type { Outcome } from './job/outcome.js';
import type { Incident, SubjectStats } from './subject-stats.js';
import { failuresOf, verdictOf } from './verdict.js';

/** What a subject's summary needs beside its stats. */
export interface SummaryContext {
  seed: number;
  /** Of other campaigns in the same folder. */
  earlier?: Totals;
  commandFor: (job: Pick<SearchJob, 'subject' | 'seed'>) => string;
}

const FORMS = {
  shrunk: 'shrunk to',
  unshrunk: 'not yet shrunk from',
  recorded: 'without a schedule, in',
};

const workText = ({ schedules, operations }: Pick<Totals, 'schedules' | 'operations'>): string =>
  `${countText(schedules, 'schedule')}, ${countText(operations, 'operation')}`;

const firstLine = (text: string): string => safeLine(text.split('\n')[0]);

function failureFacts({ finding, seen }: KeptFailure): string {
  const size = `${FORMS[finding.form]} ${countText(finding.operations, 'operation')}`;
  return `${size}, seen ${seen <= 1 ? 'once' : `${numberText(seen)} times`}`;
}

function failureLine(failure: KeptFailure): string {
  const { file = 'not saved', finding } = failure;
  return `${safeLine(file)}: ${finding.reason.replace('-', ' ')}, ${failureFacts(failure)}`;
}

function replayLines({ replays: { waiting, passed, failed, undecided } }: SubjectStats): string[] {
  const counts = { 'failed again': failed, passed, 'ended undecided': undecided, 'did not get a turn': waiting };
  const parts = Object.entries(counts).flatMap(([what, count]) => (count > 0 ? `${numberText(count)} ${what}` : []));
  return parts.length === 0 ? [] : [`Saved failures were replayed first: ${listText(parts, 'and')}.`];
}

function workLines(stats: SubjectStats, earlier: Totals | undefined): string[] {
  const { totals, decided, milliseconds, store } = stats;
  if (totals.jobs === 0) return ['No job finished, so nothing new was tested.', ...replayLines(stats)];
  const kinds = `${numberText(decided.explore)} explored, ${numberText(decided.run)} ran free`;
  return [
    `${countText(totals.jobs, 'job')} in ${durationText(milliseconds)}: ${kinds}, ${numberText(totals.undecided)} undecided. ${countText(store.kept.length, 'distinct failure')}.`,
    ...(earlier?.jobs ? [`Before, in this folder: ${countText(earlier.jobs, 'job')}, ${workText(earlier)}.`] : []),
    ...replayLines(stats),
  ];
}

function incidentLines(incident: Incident, stats: SubjectStats, context: SummaryContext): string[] {
  const { ending, message, count, job, file } = incident;
  if (job.kind === 'replay') return [`The replay of ${safeLine(job.file)} gave no verdict: ${firstLine(message)}`];
  if (ending === 'unexplorable' && !stats.isExplorable)
    return [`Only free-running workers were used: ${firstLine(message)}`];
  return [
    `${countText(count, 'job')} gave no verdict: ${firstLine(message)}`,
    ...indented([...(file ? [`Saved to ${safeLine(file)}`] : []), `To repeat it: ${context.commandFor(job)}`]),
  ];
}

/** One subject's part of a campaign, for a terminal. Only the smallest failure is told in full. */
export function summaryText(stats: SubjectStats, context: SummaryContext): string {
  const { name } = stats.located;
  const answer = verdictOf(stats);
  const facts = [workText(stats.totals), `seed ${context.seed}`];
  const first =
    answer.verdict === 'linearizable'
      ? `${MARKS.linearizable} ${safeLine(name)}: no violation found (${facts.join(', ')})`
      : headline(name, answer.reason === 'crash' ? { ...answer, reason: 'undecided, it crashed' } : answer, facts);
  const failures = failuresOf(stats);
  return reportText(first, [
    [...workLines(stats, context.earlier), ...calledLines({ ...answer, called: stats.called.toJSON() })],
    failures.map(failureLine),
    ...(failures[0]?.finding.story ?? []),
    [...stats.incidents.values()].flatMap((incident) => incidentLines(incident, stats, context)),
    failures.length > 0 ? [] : otherRaceLines({ ...answer, reason: undefined, races: [...stats.races.values()] }),
    [...stats.warnings].map((warning) => `Warning: ${safeLine(warning)}`),
  ]);
}

export function failureText(name: string, failure: KeptFailure): string {
  const { reason, story } = failure.finding;
  return reportText(headline(failure.file ?? name, { verdict: 'violation', reason }, [failureFacts(failure)]), story);
}

export function progressText(subjects: readonly SubjectStats[], millisecondsLeft: number): string {
  const sum = (count: (stats: SubjectStats) => number): number =>
    subjects.reduce((total, stats) => total + count(stats), 0);
  const replays = sum(({ replays }) => replays.waiting);
  if (replays > 0) return `replaying ${countText(replays, 'saved failure')}`;
  const work = { schedules: sum(({ totals }) => totals.schedules), operations: sum(({ totals }) => totals.operations) };
  return [
    ...(Number.isFinite(millisecondsLeft) ? [`${durationText(Math.max(0, millisecondsLeft))} left`] : []),
    countText(
      sum(({ store }) => store.kept.length),
      'failure',
    ),
    countText(
      sum(({ totals }) => totals.jobs),
      'job',
    ),
    workText(work),
  ].join(', ');
}

/** A line of a worker's log. */
export function jobText({ subject, kind, seed }: SearchJob, outcome: Outcome): string {
  const { ending, findings, message, milliseconds } = outcome;
  const detail = ending === 'failed' ? findings[0].reason : (message ?? workText(outcome));
  return `${safeLine(subject)}: ${kind} job ${seed} ${ending} after ${durationText(milliseconds)}: ${firstLine(detail)}`;
}
