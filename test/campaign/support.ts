import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { answersOf, MAIN } from '../support/command.js';

export const LOST_UPDATE = `attach: (a) => ({
  fetchAdd(n) { const before = Atomics.load(a, 0); Atomics.store(a, 0, before + n); return before; },
  read: () => Atomics.load(a, 0),
})`;

/** Starts the built command, and ends it with the test. `ended` gives what `spawnSync` would, and the JSON lines. */
export function start(words, cwd, main = MAIN) {
  const child = spawn(process.execPath, [main, ...words], { cwd });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      printed[name] += chunk;
    });
  }
  const ended = once(child, 'close').then(([status]) => ({
    status,
    ...printed,
    answers: words.includes('--json') ? answersOf(printed) : [],
  }));
  onTestFinished(() => child.kill('SIGKILL'));
  return { child, printed, ended };
}

/** The test's own timeout is the only limit. */
export async function until(condition) {
  let isOver = false;
  onTestFinished(() => {
    isOver = true;
  });
  while (!isOver && !(await condition())) await sleep(50);
}

export const finding = (fields = {}) => ({
  reason: 'not-linearizable',
  form: 'shrunk',
  signature: 'insert',
  operations: 3,
  history: `${JSON.stringify(fields)}\n`,
  answer: '{}',
  story: [],
  ...fields,
});
