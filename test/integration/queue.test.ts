import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { jobSeed } from '../../src/campaign/job/parameters.js';
import { LOST_UPDATE, start, until } from '../campaign/support.js';
import { SOUND_COUNTER, scratchPackage } from '../support/subjects.js';
import { startRedis } from './support/redis.js';

const PASSWORD = 'hunter/2@x';
const { folder, write } = scratchPackage();

/** A job on this subject notes that it has started, and then waits for as long as the file `hold` is there. */
const holding = (fields) => `
  import { appendFileSync, existsSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) appendFileSync('started', '.');
  while (existsSync('hold') && !existsSync('go')) await sleep(50);
  export default { model: 'counter', create: () => new Int32Array(new SharedArrayBuffer(4)), ${fields} };`;

let count = 0;

/** A folder that stands for a machine with its own copy of the subjects. */
function machine(files = {}) {
  const name = `machine-${count++}`;
  const all = {
    'package.json': '{"type":"module"}',
    'good.js': holding(SOUND_COUNTER),
    'bad.js': holding(LOST_UPDATE),
  };
  for (const [file, text] of Object.entries({ ...all, ...files })) write(`${name}/${file}`, text);
  const path = join(folder, name);
  return { path, isBusy: () => existsSync(join(path, 'started')), release: () => write(`${name}/go`, '') };
}

async function server(options) {
  const redis = await startRedis({ password: PASSWORD, ...options });
  onTestFinished(() => redis.stop());
  return redis;
}

async function workerOn(redis, { path }) {
  const worker = start(['worker', '--queue', redis.url, '--parallel', '1'], path);
  await until(() => worker.printed.stdout.includes('Ready for jobs') || worker.child.exitCode !== null);
  return worker;
}

const fuzz = (redis, { path }, ...words) =>
  start(['fuzz', '--queue', redis.url, '--json', '--seed', '1', '--ops', '500', ...words], path);

async function ask(redis, ...command) {
  const client = new Redis(redis.url);
  try {
    return await client.call(...command);
  } finally {
    client.disconnect();
  }
}

const textUnder = (path) =>
  readdirSync(path, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'))
    .join();

test('with a worker killed in mid-job and Redis restarted, each result counts once', async () => {
  const redis = await server({ durable: true });
  const [home, doomed, steady] = [machine(), machine({ hold: '' }), machine({ hold: '' })];
  const workers = await Promise.all([workerOn(redis, doomed), workerOn(redis, steady)]);
  const outputs = ['--html', 'page.html', '--junit', 'junit.xml'];
  const campaign = fuzz(redis, home, 'good.js', 'bad.js', '--max-jobs', '4', ...outputs);
  await until(() => doomed.isBusy() && steady.isBusy());
  workers[0].child.kill('SIGKILL');
  await redis.kill();
  // This job ends while there is no Redis to tell.
  steady.release();
  await until(() => / job \d+ /.test(workers[1].printed.stdout));
  await redis.start();

  const { status, answers, stdout, stderr } = await campaign.ended;
  expect([status, answers]).toMatchObject([
    1,
    [
      { verdict: 'linearizable', jobs: 4, undecided: 0, warnings: [expect.stringContaining('out of reach')] },
      { verdict: 'violation', jobs: 4, undecided: 0 },
    ],
  ]);
  expect(stderr).toMatch(/Lost Redis.*Redis is back/s);

  // The survivor did the dead worker's job too. It may have done one twice, if its lock ran out in the outage.
  workers[1].child.kill('SIGTERM');
  const survivor = await workers[1].ended;
  const seeds = [0, 1, 2, 3].map((position) => jobSeed(1, { index: 1, count: 1 }, position));
  const done = (name) => [...survivor.stdout.matchAll(new RegExp(`${name}: \\w+ job (\\d+) (\\w+)`, 'g'))];
  for (const name of ['good.js', 'bad.js'])
    expect(new Set(done(name).map(([, seed]) => Number(seed)))).toEqual(new Set(seeds));
  const failed = new Set(done('bad.js').flatMap(([, seed, ending]) => (ending === 'failed' ? [seed] : [])));
  expect(answers[1].failures).toMatchObject([{ seen: failed.size }]);
  expect(survivor.status).toBe(0);

  expect(await ask(redis, 'keys', 'bull:linpoint:folder-*')).toEqual([]);
  expect((await start(['replay', 'linpoint-campaign'], home.path).ended).status).toBe(1);
  expect([stdout, stderr, survivor.stdout, survivor.stderr, textUnder(home.path)].join()).not.toContain('hunter');
});

test('jobs that Redis has forgotten are sent again', async () => {
  const redis = await server();
  const there = machine({ hold: '' });
  await workerOn(redis, there);
  const campaign = fuzz(redis, machine(), 'good.js', '--max-jobs', '2');
  await until(there.isBusy);
  await redis.kill();
  await redis.start();
  there.release();
  expect(await campaign.ended).toMatchObject({ status: 0, answers: [{ jobs: 2, undecided: 0 }] });
});

test('a failure that is found after its campaign was killed reaches the next one', async () => {
  const redis = await server();
  const [home, there] = [machine(), machine({ hold: '' })];
  const worker = await workerOn(redis, there);
  const first = fuzz(redis, home, 'bad.js', '--max-jobs', '1');
  await until(there.isBusy);
  first.child.kill('SIGKILL');
  there.release();
  await until(async () => (await ask(redis, 'zcard', 'bull:linpoint:completed')) === 1);
  worker.child.kill('SIGKILL');
  const second = await fuzz(redis, home, 'bad.js', '--time', '1ms').ended;
  expect(second).toMatchObject({ status: 1, answers: [{ jobs: 0, failures: [{ form: 'shrunk' }] }] });
});

test('a worker with other code refuses, and one that is stopped hands its job back', async () => {
  const redis = await server();
  const stale = await workerOn(redis, machine({ 'good.js': holding(LOST_UPDATE) }));
  const refused = await fuzz(redis, machine(), 'good.js', '--max-jobs', '1').ended;
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining("differs from the campaign's")]);
  expect(stale.printed.stderr).toContain('Refused a job');

  const leaving = machine({ hold: '' });
  const leaver = await workerOn(redis, leaving);
  const campaign = fuzz(redis, machine(), 'good.js', '--max-jobs', '1');
  await until(leaving.isBusy);
  await workerOn(redis, machine());
  leaver.child.kill('SIGINT');
  expect((await leaver.ended).status).toBe(0);
  expect(await campaign.ended).toMatchObject({ status: 0, answers: [{ jobs: 1 }] });
});

test('a queue without workers says so, is no pass, and is left empty', async () => {
  const redis = await server();
  const campaign = fuzz(redis, machine(), 'treap', '--time', '1h');
  await until(() => campaign.printed.stderr.includes('Waiting for workers'));
  campaign.child.kill('SIGINT');
  expect(await campaign.ended).toMatchObject({ status: 3, stderr: expect.stringContaining('No worker took a job') });
  expect(await ask(redis, 'llen', 'bull:linpoint:wait')).toBe(0);
});

test('a campaign ends while Redis is frozen', async () => {
  const redis = await server();
  const campaign = fuzz(redis, machine(), 'treap', '--time', '1h');
  await until(async () => (await ask(redis, 'llen', 'bull:linpoint:wait')) > 0);
  redis.signal('SIGSTOP');
  campaign.child.kill('SIGINT');
  expect(await campaign.ended).toMatchObject({ status: 3, answers: [{ jobs: 0 }] });
});

test('a Redis that cannot be used is named, without the password', async () => {
  const redis = await server();
  const { path } = machine();
  const refusal = async (words, url) => {
    const { status, stderr } = await start([...words, '--queue', url], path).ended;
    expect([status, stderr.includes('hunter'), stderr.split('\n').length]).toEqual([2, false, 2]);
    return stderr;
  };
  expect(await refusal(['worker'], redis.url.replace('%2F', '-'))).toMatch(/WRONGPASS/);
  expect(await refusal(['worker'], redis.url.replace(/:[^:]*@/, ''))).toMatch(/NOAUTH/);
  expect(await refusal(['worker'], `${redis.url}/99`)).toMatch(/DB index is out of range/);
  await redis.kill();
  expect(await refusal(['fuzz', 'treap'], redis.url)).toMatch(
    /cannot use Redis at redis:\/\/127.0.0.1:\d+: .*ECONNREFUSED/,
  );
  expect(existsSync(join(path, 'linpoint-campaign'))).toBe(false);
});
