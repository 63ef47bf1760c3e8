import { once } from 'node:events';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explore } from '../../src/api/explore.js';
import { locateSubject } from '../../src/api/subject-name.js';
import { Campaign } from '../../src/campaign/campaign.js';
import { CampaignFolder } from '../../src/campaign/folder/campaign-folder.js';
import { outcomeOf } from '../../src/campaign/job/outcome.js';
import { signatureOf } from '../../src/campaign/job/signature.js';
import { errorOf, verdictOf } from '../../src/campaign/verdict.js';
import { scratchPackage } from '../support/subjects.js';
import { finding } from './support.js';

const scratch = scratchPackage();
let count = 0;

/** A campaign whose jobs end as `answer` says. */
async function campaignOf(answer, { names = ['treap'], dir = `campaign-${count++}`, ...options } = {}) {
  const campaign = new Campaign(names.map(locateSubject), new CampaignFolder(join(scratch.folder, dir)), {
    ...{ seed: 1, shard: { index: 1, count: 1 }, caps: {}, settings: { time: 1000 }, maxJobs: 8 },
    ...{ deadline: Infinity, signal: new AbortController().signal, onProgress() {}, ...options },
  });
  const jobs = [];
  const runner = { capacity: 2, run: async (job, supervision) => answer(job, jobs.push(job), supervision) };
  await campaign.replaySaved(runner);
  await campaign.search(runner);
  const [stats] = campaign.subjects;
  return { campaign, jobs, stats, ...verdictOf(stats), obstacle: errorOf(stats, () => 'COMMAND')?.message };
}

const passed = outcomeOf('passed', { schedules: 10, operations: 100 });
const onJob = (number, outcome) => (_, at) => (at === number ? outcome : passed);

test('time is shared evenly, however long a job takes', async () => {
  const interruption = new AbortController();
  const answer = ({ subject }, number) => {
    if (number === 220) interruption.abort();
    return outcomeOf('passed', { milliseconds: subject === 'treap' ? 10_000 : 1000 });
  };
  const options = { names: ['treap', 'treap-locked'], maxJobs: Infinity, signal: interruption.signal };
  const [slow, fast] = (await campaignOf(answer, options)).campaign.subjects;
  expect(Math.abs(slow.milliseconds - fast.milliseconds)).toBeLessThanOrEqual(20_000);
  expect(fast.totals.jobs).toBeGreaterThan(190);
});

test('no job, or none with a verdict, is never a pass', async () => {
  expect(await campaignOf(() => passed, { deadline: 0 })).toMatchObject({ jobs: [], verdict: 'unknown' });
  const undecided = await campaignOf(() => outcomeOf('undecided', { reason: 'memory' }));
  expect(undecided).toMatchObject({ verdict: 'unknown', reason: 'memory', stats: { totals: { undecided: 8 } } });
});

test('one undecided check is counted, and one hang leaves the subject undecided', async () => {
  const slow = await campaignOf(onJob(3, outcomeOf('undecided', { reason: 'timeout' })));
  expect(slow).toMatchObject({ verdict: 'linearizable', stats: { totals: { jobs: 8, schedules: 70, undecided: 1 } } });
  const hung = await campaignOf(onJob(3, outcomeOf('lost', { reason: 'hang' })));
  expect(hung).toMatchObject({ verdict: 'unknown', reason: 'hang', stats: { totals: { jobs: 8 } } });
});

test('a subject that explore cannot control gets free-running jobs', async () => {
  const { jobs, verdict } = await campaignOf(({ kind }) => (kind === 'run' ? passed : outcomeOf('unexplorable')));
  expect([verdict, jobs.filter(({ kind }) => kind === 'explore').length]).toEqual(['linearizable', 1]);
});

test('a subject that does not load is given up, and one refused job is no pass', async () => {
  const refused = outcomeOf('refused', { message: 'create threw' });
  const never = await campaignOf(() => refused, { maxJobs: Infinity });
  expect([never.obstacle, never.jobs.length < 4]).toEqual(['create threw', true]);
  expect((await campaignOf(onJob(5, refused))).obstacle).toMatch(/^create threw\nOther jobs did run.*COMMAND$/);
});

test('an interruption stops the jobs, and keeps the failure that one had found', async () => {
  const interruption = new AbortController();
  const answer = async (_job, _number, { signal, onFinding }) => {
    onFinding(finding({ form: 'unshrunk' }));
    interruption.abort();
    await once(signal, 'abort');
    return outcomeOf('stopped');
  };
  expect(await campaignOf(answer, { signal: interruption.signal })).toMatchObject({ verdict: 'violation' });
});

test('saved failures go first, and an unshrunk one gets its job again', async () => {
  const text = (subject) => `{"linpoint":1,"subject":"${subject}","seed":44}\n{"process":0,"f":"size","call":1}\n`;
  const file = scratch.write('saved/failures/treap.deadlock.unshrunk.jsonl', text('treap'));
  scratch.write('saved/failures/another.jsonl', text('treap-locked'));
  const damaged = scratch.write('saved/failures/damaged.jsonl', '{"linpoint":1,"sub');
  const failed = (history) => outcomeOf('failed', { findings: [finding({ reason: 'deadlock', history })] });
  const answer = ({ kind, seed }) => (kind === 'replay' ? failed() : seed === 44 ? failed('shrunk') : passed);
  const { jobs, stats, campaign } = await campaignOf(answer, { dir: 'saved' });
  expect(jobs.slice(0, 2)).toMatchObject([{ kind: 'replay', file }, { seed: 44 }]);
  expect(stats.store.kept).toMatchObject([{ finding: { form: 'shrunk' }, seen: 2 }]);
  expect([...campaign.unreadable.keys()]).toEqual([damaged]);
});

test('a signature is where an operation was interrupted, or the place of an exception', () => {
  const access = (process, f, line) => ({ kind: 'access', process, f, stack: [{ file: 's.js', line, column: 1 }] });
  const signature = (witness, before, after) => {
    const steps = [
      access(0, witness, 9),
      { kind: 'return', process: 0 },
      { kind: 'switch', process: 0, reason: 'preempted' },
      access(1, 'remove', before),
      { kind: 'switch', process: 1, reason: 'preempted' },
      access(1, 'remove', after),
    ];
    return signatureOf({ trace: { steps } });
  };
  expect(signature('size', 1, 2)).toBe(signature('keys', 1, 2));
  expect(new Set([signature('size', 1, 2), signature('size', 1, 3), signature('size', 3, 2)]).size).toBe(3);
  const thrownIn = (folder) => signatureOf({ exception: { message: folder, stack: [`pop (${folder}/s.js:3:9)`] } });
  expect(thrownIn('/one')).toBe(thrownIn('/other'));
});

test('a signature is the same wherever in its window the switch falls', () => {
  const access = (process, access, location, line) => ({
    kind: 'access',
    process,
    f: 'insert',
    access,
    location,
    stack: [{ file: 's.js', line }],
  });
  const own = [
    access(0, 'load', 'root', 1),
    access(0, 'read', 'a', 2),
    access(0, 'write', 'b', 3),
    access(0, 'store', 'root', 4),
  ];
  const others = [{ kind: 'switch', process: 0, reason: 'preempted' }, access(1, 'store', 'root', 4)];
  expect(new Set([1, 2, 3].map((at) => signatureOf({ trace: { steps: own.toSpliced(at, 0, ...others) } }))).size).toBe(
    1,
  );
});

test('a job does not shrink one bug into another', async () => {
  const path = scratch.subject(`attach: (a) => ({ fetchAdd(n) {
    if (n === 1) { const before = Atomics.load(a, 0); Atomics.store(a, 0, before + 1); return before; }
    if (n === 3) { const before = Atomics.load(a, 0); Atomics.store(a, 0, before + 3); return before; }
    return Atomics.add(a, 0, n);
  } })`);
  const scenario = [3, 2].map((n) => [{ f: 'fetchAdd', args: [n] }]);
  const calls = async (keepsLines) =>
    (await explore(path, { scenario, seed: 1, schedules: 200, keepsLines })).counterexample.map(({ args }) => args[0]);
  expect([await calls(false), await calls(true)]).toEqual([
    expect.not.arrayContaining([3]),
    expect.arrayContaining([3]),
  ]);
});
