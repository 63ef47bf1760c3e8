import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { enterScratchFolder } from '../support/scratch.js';

const SCRIPT = `
import assert from 'node:assert';
import { existsSync, rmSync } from 'node:fs';
import { explore, replay, run } from '${pathToFileURL('dist/src/index.js')}';

const listeners = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
const [consoleBefore, listenersBefore] = [console, listeners()];
const small = { workers: 2, seed: 1 };

assert.equal((await run('sound.mjs', { ...small, ops: 100 })).verdict, 'linearizable');
assert.equal((await explore('lost.mjs', { ...small, schedules: 5000, out: 'f.jsonl' })).verdict, 'violation');
assert.equal((await replay('f.jsonl')).verdict, 'violation');

const hangTimeout = 3_600_000;
const forever = { ...small, time: 3_600_000, hangTimeout };
for (const start of [
  (signal) => run('stuck.mjs', { ...small, hangTimeout, signal }),
  (signal) => explore('stuck.mjs', { ...forever, signal }),
  (signal) => replay('f.jsonl', { time: forever.time, hangTimeout, subject: 'stuck.mjs', signal }),
]) {
  await assert.rejects(start(AbortSignal.abort('before')), (reason) => reason === 'before');
  rmSync('started', { force: true });
  const controller = new AbortController();
  const watch = setInterval(() => existsSync('started') && controller.abort('during'), 10);
  await assert.rejects(start(controller.signal), (reason) => reason === 'during');
  clearInterval(watch);
}
rmSync('started');

const controller = new AbortController();
const onProgress = ({ schedules }) => schedules > 20 && controller.abort('searching');
await assert.rejects(explore('sound.mjs', { ...forever, onProgress, signal: controller.signal }), (reason) => reason === 'searching');

assert.equal(console, consoleBefore);
assert.deepEqual(listeners(), listenersBefore);
process.exitCode = 42;
`;

const STUCK = `
import { writeFileSync } from 'node:fs';
const spin = () => { writeFileSync('started', ''); for (;;); };
export default { model: 'counter', create: () => new SharedArrayBuffer(4), attach: () => ({ fetchAdd: spin, read: spin }) };
`;

test('run, explore and replay print nothing, obey a signal, and let the process end', () => {
  const files = {
    'lost.mjs': readFileSync('examples/subjects/counter-lost-update.js'),
    'script.mjs': SCRIPT,
    'sound.mjs': readFileSync('examples/subjects/counter.js'),
    'stuck.mjs': STUCK,
  };
  enterScratchFolder(files);
  const ran = spawnSync(process.execPath, ['script.mjs'], { encoding: 'utf8', timeout: 110_000 });
  expect(ran).toMatchObject({ stdout: '', stderr: '', status: 42 });
  expect(readdirSync('.').sort()).toEqual(['f.jsonl', ...Object.keys(files)]);
});
