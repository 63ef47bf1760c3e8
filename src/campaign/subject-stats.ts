import type { LocatedSubject } from '../api/subject-name.js';
import type { Race } from '../explore/trace/trace.js';
import { CallCounts } from '../subject/call-counts.js';
import { noTotals, type Totals } from './folder/campaign-folder.js';
import { type FailureStore, MOST_FILES } from './folder/failure-store.js';
import type { Job, ReplayJob, SearchJob } from './job/job.js';
import type { Finding, Outcome } from './job/outcome.js';
import { raceSignature } from './job/signature.js';

/** Jobs that ended in one way without a verdict. */
export interface Incident {
  ending: Outcome['ending'];
  reason?: Outcome['reason'];
  message: string;
  count: number;
  /** The first of them. */
  job: Job;
  /** The history that led up to a hang. */
  file?: string;
}

/** Lists stay this short, however long the campaign. */
const MOST_LISTED = 20;
/** A subject is given up once this many of its jobs were refused, if none has ever run. */
const TRIES = 2;
const TOO_MANY_FAILURES = `Only ${MOST_FILES} failures of one reason are kept, and there were more. Fix these, and fuzz again.`;

/** All that a campaign knows of one subject. */
export class SubjectStats {
  readonly totals: Totals = noTotals();
  /** Jobs that came to a verdict. */
  readonly decided = { run: 0, explore: 0 };
  readonly replays = { waiting: 0, passed: 0, failed: 0, undecided: 0 };
  readonly called = new CallCounts();
  readonly incidents = new Map<string, Incident>();
  readonly races = new Map<string, Race>();
  readonly warnings = new Set<string>();
  milliseconds = 0;
  private readonly rejections = { unexplorable: 0, refused: 0 };
  private readonly madeExact: Finding[] = [];

  constructor(
    readonly located: LocatedSubject,
    readonly savedAs: string,
    readonly store: FailureStore,
  ) {}

  get isExplorable(): boolean {
    return this.decided.explore > 0 || this.rejections.unexplorable === 0;
  }

  /** Every job so far was turned down, as when the subject does not load. */
  get isUnusable(): boolean {
    return this.rejections.refused >= TRIES && this.totals.jobs === 0;
  }

  count(job: SearchJob, outcome: Outcome): void {
    const { ending, findings } = outcome;
    this.milliseconds += outcome.milliseconds;
    if (ending === 'stopped') return;
    if (ending === 'unexplorable') this.rejections.unexplorable++;
    else if (ending === 'refused' || ending === 'fault' || outcome.unanimous) this.rejections.refused++;
    else if (ending !== 'declined') this.totals.jobs++;
    this.totals.schedules += outcome.schedules;
    this.totals.operations += outcome.operations;
    this.called.addAll(outcome.called);
    if (ending === 'undecided' || ending === 'lost') this.totals.undecided++;
    if (ending === 'passed' || ending === 'failed') this.decided[outcome.exploredInstead ? 'explore' : job.kind]++;
    else this.noteIncident(job, outcome);
    if (ending === 'failed') for (const finding of findings) this.store.add(finding);
    if (this.store.overflowed) this.warn(TOO_MANY_FAILURES);
    for (const race of outcome.races) if (this.races.size < MOST_LISTED) this.races.set(raceSignature(race), race);
    for (const warning of outcome.warnings) this.warn(warning);
  }

  countReplay(job: ReplayJob, outcome: Outcome): void {
    const { ending, findings } = outcome;
    if (ending === 'stopped') return;
    this.replays.waiting--;
    this.replays[ending === 'passed' || ending === 'failed' ? ending : 'undecided']++;
    if (ending === 'failed') {
      const [finding] = findings;
      this.store.confirm(job.file, finding.history ? { ...finding, form: 'recorded' } : finding);
      if (finding.history) this.madeExact.push(finding);
    } else if (ending !== 'passed') this.noteIncident(job, outcome);
  }

  /** Only now is it known which saved failures a new one may be folded into. */
  endReplays(): void {
    for (const finding of this.madeExact.splice(0)) this.store.add(finding, false);
  }

  private warn(warning: string): void {
    // A short run says little by itself, but it is only one of many.
    if (
      this.warnings.size >= MOST_LISTED ||
      /operations overlapped|^The run ended after|after an injected fault/.test(warning)
    )
      return;
    if (![...this.warnings].some((known) => templateOf(known) === templateOf(warning))) this.warnings.add(warning);
  }

  private noteIncident(job: Job, { ending, reason, findings, ...outcome }: Outcome): void {
    const { message = `a check ran out of ${reason === 'memory' ? 'memory' : 'time'}` } = outcome;
    const kind = `${ending} ${reason} ${job.kind === 'replay'}`;
    const detail = job.kind === 'replay' ? job.file : templateOf(message);
    const key = `${kind} ${detail}`;
    const known =
      this.incidents.get(key) ??
      (this.incidents.size < MOST_LISTED
        ? undefined
        : [...this.incidents].find(([other]) => other.startsWith(kind))?.[1]);
    if (known) {
      known.count++;
      return;
    }
    const file = job.kind !== 'replay' && findings.length > 0 ? this.store.keepHang(findings[0]) : undefined;
    this.incidents.set(key, { ending, reason, message, count: 1, job, file });
  }
}

const templateOf = (message: string): string => message.replace(/\d[\d,]*/g, '#').replace(/^(a worker hung).*/, '$1');
