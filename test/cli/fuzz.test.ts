import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LOST_UPDATE, start, until } from '../campaign/support.js';
import { SOUND_COUNTER, scratchPackage } from '../support/subjects.js';

const { folder, write, subject } = scratchPackage();
const linpoint = (...words) => start(words, folder).ended;
const fuzz = (dir, ...words) => linpoint('fuzz', '--dir', dir, '--json', ...words);
const failuresIn = (dir) =>
  existsSync(join(folder, dir, 'failures')) ? readdirSync(join(folder, dir, 'failures')) : [];

test('a campaign finds and folds a bug, clears a sound subject, and resumes with a new seed', async () => {
  const subjects = [subject(LOST_UPDATE), subject(SOUND_COUNTER, "console.log('hello');")];
  const first = await fuzz('both', ...subjects, '--seed', '3', '--max-jobs', '2', '--html', 'page.html');
  expect([first.status, first.stderr]).toEqual([1, '']);
  expect(first.answers).toMatchObject([
    { verdict: 'violation', seed: 3, jobs: 2, culprit: {}, failures: [{ form: 'shrunk', operations: 2 }] },
    { verdict: 'linearizable', jobs: 2, undecided: 0, failures: [] },
  ]);
  expect(readFileSync(join(folder, 'page.html'), 'utf8')).toContain(failuresIn('both')[0]);
  expect((await linpoint('replay', 'both', '--json')).answers).toMatchObject([{ replayed: 'saved-schedule' }]);

  const second = await linpoint('fuzz', subjects[0], '--dir', 'both', '--seed', '3', '--max-jobs', '1');
  expect(second.stdout).toMatch(
    /seed 4\).*Before, in this folder: 2 jobs.*1 failed again.*seen 2 times.*linpoint replay/s,
  );
  expect(failuresIn('both')).toHaveLength(1);
});

test('two bugs in one operation are both kept, and a pass lists what was called', async () => {
  const twoBugs = subject(`attach: (a) => ({
    fetchAdd(n) {
      if (n === 1) { const before = Atomics.load(a, 0); Atomics.store(a, 0, before + 1); return before; }
      if (n === 3) { const before = Atomics.add(a, 0, 1); Atomics.add(a, 0, 2); return before; }
      return Atomics.add(a, 0, n);
    } })`);
  const { child, ended } = start(['fuzz', twoBugs, '--dir', 'two', '--seed', '1', '--max-jobs', '60'], folder);
  await until(
    () => failuresIn('two').filter((name) => /\.[\da-f]{6}\./.test(name)).length > 1 || child.exitCode !== null,
  );
  child.kill('SIGINT');
  expect((await ended).stdout.match(/shrunk to/g)).toHaveLength(2);

  const sound = subject('attach: (a) => ({ fetchAdd: (n) => Atomics.add(a, 0, n), reset() {} })');
  const [answer] = (await fuzz('called', sound, '--max-jobs', '2')).answers;
  expect(answer).toMatchObject({
    called: { fetchAdd: answer.operations },
    warnings: [expect.stringContaining('reset')],
  });
});

test('an async subject runs free with faults, and one that is its own model is only explored', async () => {
  const retrying =
    subject(`concurrency: 'async', create: ({ remote }) => remote({ n: 0, add(by) { return (this.n += by) - by; } }),
    attach: (db) => ({ async fetchAdd(n) { for (;;) try { return await db.add(n); } catch {} } })`);
  const ownModel = subject(`model: 'self', operations: { fetchAdd: [[1]], read: [[]] }, ${SOUND_COUNTER}`);
  const { answers } = await fuzz('kinds', retrying, ownModel, '--only-job', '1', '--faults');
  expect(answers).toMatchObject([
    { verdict: 'violation', failures: [{ form: 'shrunk' }] },
    { verdict: 'linearizable', jobs: 1 },
  ]);
  expect(answers[1].schedules).toBeGreaterThan(0);
});

test('a subject that crashes, eats memory, hangs or does not load costs only its own jobs', async () => {
  const creating = (body) => subject(`${SOUND_COUNTER}, create() { ${body} }`);
  const { status, answers } = await fuzz(
    'hostile',
    creating('process.exit(7);'),
    creating('for (const kept = []; kept.length < 100; ) kept.push(Buffer.alloc(2 ** 24, 1)); for (;;);'),
    subject('attach: () => ({ read() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); } })'),
    write('broken.js', 'await new Promise(() => {});'),
    ...['--only-job', '1', '--max-memory', '200MB', '--hang-timeout', '500ms', '--timeout', '1m'],
  );
  expect([status, answers]).toMatchObject([
    2,
    [
      { verdict: 'unknown', reason: 'crash', incidents: [{ message: 'its process exited with code 7', job: 1 }] },
      { verdict: 'unknown', reason: 'memory' },
      { verdict: 'unknown', reason: 'hang', incidents: [{ file: expect.stringMatching(/undecided.*hang.jsonl$/) }] },
      { error: expect.stringContaining('nothing will settle') },
    ],
  ]);
});

test('a subject that explore cannot control is run free, and its failure is made shorter', async () => {
  const path = subject('async create() {}, attach: () => ({ fetchAdd: async () => 0 })');
  const { answers } = await fuzz('async', path, '--max-jobs', '1', '--parallel', '1', '--workers', '2', '--ops', '32');
  expect(answers).toMatchObject([{ failures: [{ form: 'recorded', operations: 2 }] }]);
  expect((await linpoint('check', answers[0].file)).status).toBe(1);
});

test('a job that never returns does not outlive a campaign that is killed', async () => {
  // The job's process holds a connection, which closes when that process ends.
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const stuck = subject(
    SOUND_COUNTER,
    `import { connect } from 'node:net';
     await new Promise((resolve) => connect(${server.address().port}, '127.0.0.1', resolve));
     Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150_000);`,
  );
  const { child } = start(['fuzz', stuck, '--dir', 'killed', '--parallel', '1', '--timeout', '5m'], folder);
  const [socket] = await once(server, 'connection');
  child.kill('SIGKILL');
  await new Promise((resolve) =>
    socket
      .on('error', () => {})
      .on('close', resolve)
      .resume(),
  );
  expect(readdirSync(join(folder, 'killed/seeds'))).toHaveLength(1);
});

test('Ctrl-C ends with the summary', async () => {
  const { child, ended } = start(['fuzz', subject(LOST_UPDATE), '--dir', 'stopped', '--time', '1h'], folder);
  await until(() => failuresIn('stopped').length > 0);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('To see it again: npx linpoint replay'),
  });
});

test('a campaign too short for any job is undecided', async () => {
  expect(await fuzz('short', 'treap', '--time', '1ms')).toMatchObject({ status: 3, answers: [{ jobs: 0 }] });
});

test.each([
  ['fuzz', /name the subjects/],
  ['fuzz treap --shard 0/2', /--shard needs K\/N/],
  ['fuzz treap --dir package.json', /it is a file/],
  ['fuzz treap redis://:hunter@queue.test', /goes after --queue/],
  ['worker redis://:hunter@queue.test', /unknown option or argument/],
])('"%s" is bad usage', async (words, message) => {
  const { status, stderr } = await linpoint(...words.split(' '));
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).not.toContain('hunter');
});

test('without BullMQ, a queue gets the install command', async () => {
  const { dependencies } = JSON.parse(readFileSync(write('bare/package.json', readFileSync('package.json')), 'utf8'));
  for (const part of ['dist/src', 'dist/checkers']) cpSync(part, join(folder, 'bare', part), { recursive: true });
  write('bare/node_modules/.keep', '');
  for (const name of Object.keys(dependencies))
    symlinkSync(resolve('node_modules', name), join(folder, 'bare/node_modules', name));
  const closed = createServer().listen(0, '127.0.0.1');
  await once(closed, 'listening');
  const url = `redis://127.0.0.1:${closed.address().port}`;
  await once(closed.close(), 'close');
  const { ended } = start(['worker', '--queue', url], folder, join(folder, 'bare/dist/src/cli/main.js'));
  expect(await ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('npm install --save-dev bullmq ioredis'),
  });
});
