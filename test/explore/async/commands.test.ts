import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explore, replay } from '../../../dist/src/index.js';
import { MAIN } from '../../support/command.js';
import { asyncPackage } from './support.js';

const { folder, subject } = asyncPackage();

test.for([
  ['cache', 'cache-stale-fill', 'not-linearizable', 3],
  ['pool', 'pool-overfull', 'not-linearizable', 6],
  ['lock', 'lock-barging', 'not-linearizable', 6],
  ['files', 'files-in-place', 'exception', 2],
])('the example %s passes, and %s fails and replays', async ([sound, faulty, reason, most]) => {
  const options = { seed: 1, schedules: 500 };
  expect(await explore(`examples/async/${sound}.js`, options)).toMatchObject({ verdict: 'linearizable', warnings: [] });
  const out = join(folder, `${faulty}.jsonl`);
  const found = await explore(`examples/async/${faulty}.js`, { ...options, out });
  expect(found.reason).toBe(reason);
  expect(found.operations).toBeLessThanOrEqual(most);
  expect(await replay(out)).toMatchObject({ reason, replayed: 'saved-schedule', fits: true, trace: found.trace });
});

test.skipIf(!existsSync('/proc/self/fd'))('files that a schedule leaves open are closed', async () => {
  const path = subject(`create: ({ folder }) => folder,
    attach: (folder) => ({
      async add() { await fs.promises.open(folder + '/a', 'a'); await fs.promises.opendir(folder); },
    }),
    validate: () => fs.readdirSync('/proc/self/fd').length < ${readdirSync('/proc/self/fd').length} + 50`);
  const scenario = [[{ f: 'add', args: [0] }], [{ f: 'add', args: [0] }]];
  expect(await explore(path, { seed: 1, schedules: 200, scenario })).toMatchObject({ verdict: 'linearizable' });
});

test('no folder is left behind after Ctrl-C', async () => {
  const TMPDIR = join(folder, 'temporary');
  mkdirSync(TMPDIR);
  const path = subject(`create: ({ folder }) => folder,
    attach: (folder) => ({ async add() { await fs.promises.writeFile(folder + '/a', ''); console.error(folder); } })`);
  const env = { ...process.env, TMPDIR };
  const child = spawn(process.execPath, [MAIN, 'explore', path, '--time', '10m'], { env });
  const [printed] = await once(child.stderr, 'data');
  expect(String(printed)).toContain(TMPDIR);
  expect(readdirSync(TMPDIR)).toHaveLength(1);
  child.stderr.resume();
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(TMPDIR)).toEqual([]);
});
