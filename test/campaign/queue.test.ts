import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { locateSubject } from '../../src/api/subject-name.js';
import { outcomeOf } from '../../src/campaign/job/outcome.js';
import { parametersOf } from '../../src/campaign/job/parameters.js';
import { acceptJob } from '../../src/campaign/queue/accept-job.js';
import { addressOf, withoutPassword } from '../../src/campaign/queue/address.js';
import { isOutcome, VERSION } from '../../src/campaign/queue/payload.js';
import { digestOf } from '../../src/campaign/queue/subject-digest.js';
import { scratchPackage } from '../support/subjects.js';
import { finding } from './support.js';

// Nothing here connects to anything.

const { folder, write } = scratchPackage();
const home = process.cwd();
beforeAll(() => {
  write('worker/own.js', 'export default 1;');
  process.chdir(join(folder, 'worker'));
});
afterAll(() => process.chdir(home));

test('a URL gives its parts, and is shown without its secrets', () => {
  expect(addressOf(' REDISS://me:p%40ss%2F@queue.test:7000/2 ')).toEqual({
    options: {
      host: 'queue.test',
      port: 7000,
      db: 2,
      username: 'me',
      password: 'p@ss/',
      tls: { servername: 'queue.test' },
    },
    shown: 'rediss://queue.test:7000/2',
  });
  expect(addressOf('redis://[::1]:7000/?password=secret').options).toMatchObject({ host: '::1', password: 'secret' });
  expect(withoutPassword(new Error('no secret here'), addressOf('redis://:secret@queue.test'))).toBe('no *** here');
});

test.each([
  'redis://:hunter/2@queue.test',
  'redis://hunter:12/3@queue.test',
  'redis://hunter:12#3@queue.test',
  'redis://hunter:12?3@queue.test',
  'redis://:hunter%@queue.test',
  'http://:hunter@queue.test',
  'hunter@queue.test:7000',
  'redis://',
  '',
])('"%s" is refused without being repeated', (url) => {
  expect(() => addressOf(url)).toThrow(/^(?!.*hunter).*needs a URL/);
});

test("a subject's digest follows its imports and packages, and not its line ends", () => {
  const subject = write('digest/subject.ts', "import { a } from './parts/a.js';\nimport 'lib/deep';\n");
  write('digest/parts/a.ts', "const b = require('../b');\n");
  const digests = [
    ['digest/b.js', "import './subject.ts';\n"],
    ['digest/b.js', "\ufeffimport './subject.ts';\r\n"],
    ['digest/unused.js', ''],
    ['digest/b.js', "import './subject.ts';;\n"],
    ['node_modules/lib/package.json', '{"version":"1.0.0"}'],
    ['node_modules/lib/package.json', '{"version":"1.0.1"}'],
  ].map(([name, text]) => write(name, text) && digestOf(locateSubject(subject)));
  expect(digests.map((digest) => digests.indexOf(digest))).toEqual([0, 0, 0, 3, 4, 5]);
});

function payloadFor(subject, fields = {}) {
  const limits = { time: 1, timeLeft: 1, timeout: 1, maxMemory: 1, hangTimeout: 1 };
  const job = { subject, savedAs: subject, ...parametersOf(1), ...limits };
  return { linpoint: VERSION, digest: digestOf(locateSubject(subject)), job, ...fields };
}

test('a worker takes built-in subjects and its own files, in its own version', () => {
  for (const subject of ['treap', './own.js']) expect(acceptJob(payloadFor(subject)).subject).toBe(subject);
  expect(() => acceptJob(payloadFor('treap', { linpoint: '0.0.1' }))).toThrow(/campaign has linpoint 0.0.1/);
  expect(() => acceptJob(payloadFor('./own.js', { digest: 'other' }))).toThrow(/differs from the campaign's/);
  const replay = payloadFor('treap');
  replay.job.kind = 'replay';
  for (const payload of [replay, {}, null]) expect(() => acceptJob(payload)).toThrow(/not a job of a campaign/);
});

test('a worker loads nothing from outside its folder', () => {
  const outside = write('worker-2/outside.js', 'export default 1;');
  symlinkSync(outside, 'link.js');
  for (const subject of [outside, '../worker-2/outside.js', `file://${outside}`, './link.js'])
    expect(() => acceptJob(payloadFor(subject))).toThrow(/not under the worker's folder/);
});

test('a reply must be whole, and cannot choose a path', () => {
  const failed = (...findings) => isOutcome(outcomeOf('failed', { findings }));
  expect([failed(finding()), failed(), failed(finding({ reason: '../x' })), isOutcome(null)]).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
