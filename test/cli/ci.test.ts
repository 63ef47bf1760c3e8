import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { answersOf, linpoint, MAIN } from '../support/command.js';
import { outcomesOf, suiteIn } from '../support/junit.js';
import { enterScratchFolder } from '../support/scratch.js';

const lines = (...objects) => objects.map((object) => `${JSON.stringify(object)}\n`).join('');
const history = (written, read, process = 1) =>
  lines(
    { linpoint: 1, model: 'register' },
    { process: 0, f: 'write', args: [written], call: 1, return: 2 },
    { process, f: 'read', result: read, call: 3, return: 4 },
  );
const FILES = {
  'good.jsonl': history(1, 1),
  'bad.jsonl': history(1, 2),
  'cut.jsonl': history(1, 1).slice(0, -9),
  'lost.mjs': readFileSync('examples/subjects/counter-lost-update.js'),
  'sound.mjs': readFileSync('examples/subjects/counter.js'),
};
const onGitHub = (folder) => ({
  env: {
    ...process.env,
    GITHUB_ACTIONS: 'true',
    GITHUB_WORKSPACE: folder,
    GITHUB_STEP_SUMMARY: `${folder}/summary.md`,
  },
});

test('each input is a case, and only a pass looks like one', () => {
  enterScratchFolder(FILES);
  expect(linpoint('check good.jsonl bad.jsonl cut.jsonl none.jsonl --junit new/out.xml').status).toBe(1);
  const suite = suiteIn('new/out.xml');
  expect(suite).toMatchObject({ name: 'linpoint check', tests: '4', failures: '1', errors: '2', skipped: '0' });
  expect(outcomesOf(suite)).toEqual(['system-out', 'failure not-linearizable', 'error bad-input', 'error bad-input']);
  expect(suite.children[1]).toMatchObject({ name: 'bad.jsonl', classname: 'linpoint.check' });
  expect(suite.children[1].children[0].message).toContain('returned 2, but only 1');
  expect(suite.children[1].children[0].text).toContain('◀ culprit');

  expect(linpoint('check good.jsonl --max-memory 1KB --junit new/out.xml').status).toBe(3);
  expect(outcomesOf(suiteIn('new/out.xml'))).toEqual(['error undecided']);
});

test.each(['--jsn', '--timeout soon', '--model regster'])('a refusal of %s replaces an old report', (flag) => {
  enterScratchFolder({ ...FILES, 'out.xml': '<testsuites/>' });
  expect(linpoint(`check good.jsonl ${flag} --junit out.xml`).status).toBe(2);
  expect(outcomesOf(suiteIn('out.xml'))).toEqual(['error bad-input']);
});

test.each([
  ['good.jsonl/out.xml', /not a folder/],
  ['.', /it is a folder/],
  ['good.jsonl', /not XML/],
  ['out.xml --out out.xml', /same file/],
])('--junit %s is refused before a long search', (path, cause) => {
  enterScratchFolder(FILES);
  const { status, stderr } = linpoint(`explore sound.mjs --time 1h --junit ${path}`, { timeout: 100_000 });
  expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
  expect(readFileSync('good.jsonl', 'utf8')).toBe(FILES['good.jsonl']);
});

test('a command that is killed leaves an error', async () => {
  enterScratchFolder(FILES);
  const child = spawn(process.execPath, [MAIN, 'check', '-', '--junit', 'out.xml']);
  onTestFinished(() => child.kill('SIGKILL'));
  await vi.waitFor(() => suiteIn('out.xml').tests, { timeout: 100_000 });
  child.kill('SIGKILL');
  await once(child, 'close');
  expect(outcomesOf(suiteIn('out.xml'))).toEqual(['error unfinished']);
});

test("run, explore and replay write it too, and the annotation is on the subject's line", () => {
  const folder = enterScratchFolder(FILES);
  const { stdout } = linpoint(
    'explore lost.mjs --seed 1 --schedules 5000 --out f.jsonl --junit explore.xml',
    onGitHub(folder),
  );
  expect(stdout).toMatch(/^::error file=lost.mjs,line=8,title=.*linpoint replay f.jsonl$/m);
  expect(suiteIn('explore.xml').children[0].children[0].text).toMatch(/store total.*linpoint replay f.jsonl$/s);
  linpoint('replay f.jsonl --junit replay.xml');
  expect(outcomesOf(suiteIn('replay.xml'))).toEqual(['failure not-linearizable']);
  linpoint('run sound.mjs --ops 100 --workers 2 --junit run.xml');
  expect(outcomesOf(suiteIn('run.xml'))).toEqual(['system-out']);
});

test('under GitHub Actions, --json keeps standard output, and paths start at the workspace', () => {
  const folder = enterScratchFolder({
    'summary.md': 'Earlier.',
    'app/a,b.jsonl': FILES['bad.jsonl'],
    'app/c.jsonl': FILES['good.jsonl'],
  });
  const ran = linpoint('check a,b.jsonl c.jsonl --json', { ...onGitHub(folder), cwd: 'app' });
  expect(answersOf(ran).map(({ verdict }) => verdict)).toEqual(['violation', 'linearizable']);
  expect(ran.stderr).toMatch(/^::error file=app\/a%2Cb.jsonl,line=3,title=[^\n]*\n$/);
  expect(readFileSync('summary.md', 'utf8')).toMatch(
    /^Earlier.\n### ❌ linpoint check: 1 failed, 1 passed\n.*culprit.*c.jsonl/s,
  );
});

test("users' text starts no workflow command", () => {
  const text = '\n::warning::a ##[warning]b';
  const folder = enterScratchFolder({
    '::warning::.jsonl': history(text, `${text}!`, text),
    'f.jsonl': lines({ model: text }),
  });
  for (const flags of [[], ['--json']]) {
    const { stdout, stderr } = linpoint(['check', '::warning::.jsonl', 'f.jsonl', text, ...flags], onGitHub(folder));
    expect(`${stdout}\n${stderr}`.match(/^\s*::\w+|##\[/gm)).toEqual(['::error', '::error', '::error']);
  }
});

test('elsewhere there is no annotation, summary or colour', () => {
  const folder = enterScratchFolder(FILES);
  const { stdout, stderr } = linpoint('check bad.jsonl', { env: { ...onGitHub(folder).env, GITHUB_ACTIONS: '' } });
  expect([stdout.includes('::'), stdout.includes('\x1b'), stderr, existsSync('summary.md')]).toEqual([
    false,
    false,
    '',
    false,
  ]);
});

test('a terminal gets colour, unless NO_COLOR is set', () => {
  enterScratchFolder({ ...FILES, 'terminal.cjs': 'process.stdout.isTTY = true;' });
  const hasColour = (NO_COLOR) =>
    linpoint('check bad.jsonl', { env: { NODE_OPTIONS: '--require ./terminal.cjs', NO_COLOR } }).stdout.includes(
      '\x1b[31m',
    );
  expect([hasColour(''), hasColour('1')]).toEqual([true, false]);
});

test('a summary that cannot be written does not change the verdict', () => {
  const folder = enterScratchFolder({ ...FILES, 'summary.md/x': '' });
  const { status, stderr } = linpoint('check good.jsonl', onGitHub(folder));
  expect([status, stderr]).toEqual([0, expect.stringContaining('cannot write the step summary')]);
});
