import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { type LocatedSubject, locateSubject } from '../api/subject-name.js';
import { Campaign } from '../campaign/campaign.js';
import { CampaignFolder } from '../campaign/folder/campaign-folder.js';
import { addressOf } from '../campaign/queue/address.js';
import { QueueRunner } from '../campaign/queue/queue-runner.js';
import { reportOn } from '../campaign/reports.js';
import { localRunner, usualParallel } from '../campaign/runner.js';
import { progressText, type SummaryContext } from '../campaign/summary.js';
import { errorOf } from '../campaign/verdict.js';
import { freshSeed } from '../host/random.js';
import { replayCommand } from '../report/replay-command.js';
import type { ExitCode } from './exit-code.js';
import { type FuzzFlags, jobCommand, settingsOf, timeOf, USUAL_FOLDER, withFuzzFlags } from './fuzz-flags.js';
import { interruptibly, notify } from './long-command.js';
import { Reporter } from './reporter.js';
import { hostingSubjects } from './subject-command.js';

export function builder(yargs: Argv): Argv<unknown> {
  return withFuzzFlags(yargs);
}

/** Each once, however it is spelled. One that is not there does not stop the others. */
function locateAll(names: readonly string[], reporter: Reporter): LocatedSubject[] {
  const subjects = new Map<string, LocatedSubject>();
  for (const name of names) {
    try {
      const subject = locateSubject(name);
      subjects.set(subject.url.href, subject);
    } catch (error) {
      reporter.addError(name, error, 'subject');
    }
  }
  return [...subjects.values()];
}

async function reportAll(campaign: Campaign, seed: number, flags: FuzzFlags, reporter: Reporter) {
  const earlier = campaign.folder.earlierTotals();
  const commandFor: SummaryContext['commandFor'] = (job) => jobCommand(job, flags);
  for (const stats of campaign.subjects) {
    const error = errorOf(stats, commandFor);
    if (!error || stats.store.kept.length > 0) {
      const report = await reportOn(stats, {
        seed,
        earlier: earlier.get(stats.savedAs),
        commandFor,
        replayCommand: (file) => replayCommand(file, { maxSteps: flags.maxSteps }),
        drawWithin: flags.html === undefined ? undefined : { timeout: flags.timeout, maxMemory: flags.maxMemory },
      });
      reporter.add(report);
    }
    if (error) reporter.addError(stats.located.name, error, 'subject');
  }
  for (const [file, error] of campaign.unreadable) reporter.addError(file, error);
  if (campaign.error) reporter.addError(campaign.folder.path, campaign.error);
}

async function searchThrough(queue: QueueRunner, campaign: Campaign): Promise<void> {
  await queue.resume(campaign.folder.queueId(), (subject, finding) =>
    campaign.subjects.find(({ located }) => located === subject)?.store.add(finding),
  );
  await campaign.search(queue);
  for (const { warnings } of campaign.subjects) for (const warning of queue.warnings) warnings.add(warning);
}

async function fuzz(subjects: LocatedSubject[], flags: FuzzFlags, reporter: Reporter, signal: AbortSignal) {
  // `performance.now` counts from the start of the process, as the user does.
  const deadline = timeOf(flags);
  const { shard = { index: 1, count: 1 }, parallel = usualParallel(), onlyJob, workers, keys, ops } = flags;
  const tell = (sentence: string): void => {
    reporter.progress.clear();
    notify(sentence);
  };
  const queue = flags.queue === undefined ? undefined : await QueueRunner.open(addressOf(flags.queue), subjects, tell);
  try {
    const folder = new CampaignFolder(flags.dir ?? USUAL_FOLDER);
    const seed = onlyJob ?? folder.claimSeed(flags.seed ?? freshSeed(), shard);
    const campaign: Campaign = new Campaign(subjects, folder, {
      seed,
      shard,
      caps: { workers, keys, ops },
      settings: settingsOf(flags, subjects.length, parallel),
      maxJobs: onlyJob === undefined ? (flags.maxJobs ?? Infinity) : 0,
      deadline,
      signal,
      onProgress: () => reporter.progress.show(() => progressText(campaign.subjects, deadline - performance.now())),
    });
    if (onlyJob !== undefined) campaign.prefer(onlyJob);
    const local = localRunner(parallel);
    await campaign.replaySaved(local);
    await (queue ? searchThrough(queue, campaign) : campaign.search(local));
    if (queue?.wasServed === false) tell('No worker took a job. Start some with "linpoint worker --queue URL".');
    await reportAll(campaign, seed, flags, reporter);
  } finally {
    await queue?.close();
  }
}

export function handler(flags: FuzzFlags): Promise<ExitCode> {
  const { subjects: names = [] } = flags;
  if (names.length === 0) throw new InputError("name the subjects to fuzz: modules' paths, or built-ins such as treap");
  if (names.some((name) => /^rediss?:/i.test(name))) throw new InputError('a Redis URL goes after --queue');
  return hostingSubjects(() =>
    interruptibly(async (signal) => {
      const reporter = new Reporter(flags);
      const subjects = locateAll(names, reporter);
      if (subjects.length > 0) await fuzz(subjects, flags, reporter, signal);
      return reporter.finish();
    }),
  );
}
