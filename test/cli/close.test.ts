import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explore, run } from '../../dist/src/index.js';
import { start, until } from '../campaign/support.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();

test('what close throws or rejects with is shown, whatever the verdict', async () => {
  const closing = (fetchAdd) =>
    subject(`attach: (a) => ({ fetchAdd: ${fetchAdd}, close() { throw new Error('still attached'); } }),
      async close() { await new Promise((go) => setTimeout(go, 5)); throw new Error('corrupt'); }`);
  const [sound, small] = [closing('(n) => Atomics.add(a, 0, n)'), { workers: 2, seed: 1 }];
  const explored = await explore(sound, { ...small, schedules: 20 });
  expect(explored.warnings).toContainEqual(expect.stringMatching(/^close threw Error: corrupt, at .*:\d+.*\d\d times/));
  for (const path of [sound, closing("() => { throw new Error('no'); }")]) {
    const { warnings } = await run(path, { ...small, ops: 20 });
    expect(warnings.join('\n')).toMatch(
      /close, in process \d, threw Error: still attached.*close threw Error: corrupt/s,
    );
  }
});

test.each([
  ['run', '--ops', '1000000', '--workers', '2'],
  ['explore', '--time', '1h', '--workers', '2'],
  ['fuzz', '--time', '1h', '--workers', '2', '--parallel', '1', '--dir', 'interrupted'],
])('Ctrl-C during %s closes all that was created', async (command, ...flags) => {
  const log = join(folder, `${command}.log`);
  const count = (word) => (existsSync(log) ? readFileSync(log, 'utf8').split(word).length - 1 : 0);
  const path = subject(
    `create() { note('create'); return new Int32Array(new SharedArrayBuffer(4)); },
     attach: (a) => ({ fetchAdd(n) { note('call'); return Atomics.add(a, 0, n); } }),
     async close() { await new Promise((go) => setTimeout(go, 20)); note('close'); }`,
    `import { appendFileSync } from 'node:fs'; const note = (word) => appendFileSync(${JSON.stringify(log)}, word);`,
  );
  const { child, ended } = start([command, path, ...flags], folder);
  await until(() => count('call') > 0);
  child.kill('SIGINT');
  const { stderr } = await ended;
  expect(stderr).not.toMatch(/fault|Error/);
  expect(count('close')).toBe(count('create'));
  if (command !== 'fuzz') expect(child.signalCode).toBe('SIGINT');
});
