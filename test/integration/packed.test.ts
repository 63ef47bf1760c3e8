// A user's project, which has only what `npm pack` ships. The tests run in order, and each builds on the last.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeFiles } from '../support/scratch.js';

const project = mkdtempSync(join(tmpdir(), 'linpoint-user-'));
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(VITEST|FORCE_COLOR|npm_config_local_prefix)/.test(name)),
);

const SOUND = readFileSync('examples/gate/counter.ts', 'utf8');
const FAULTY = SOUND.replace(
  'return Atomics.add(this.total, 0, n);',
  'const before = this.read();\n    Atomics.store(this.total, 0, before + n);\n    return before;',
);

function shell(command, cwd = project) {
  const ran = spawnSync(command, {
    cwd,
    shell: true,
    encoding: 'utf8',
    env: { ...env, NO_COLOR: '1' },
    timeout: 280_000,
  });
  return { status: ran.status, output: ran.stdout + ran.stderr };
}

function passes(command, cwd) {
  const { status, output } = shell(command, cwd);
  expect(status, output).toBe(0);
  return output;
}

function fails(command) {
  const { status, output } = shell(command);
  expect(status, output).toBe(1);
  return output;
}

const asHere = (name) => `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`;
const install = (packages) => passes(`npm install --prefer-offline --no-audit --no-fund ${packages}`);

beforeAll(() => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'NodeNext',
    target: 'ES2023',
    types: ['node'],
    skipLibCheck: true,
  };
  writeFiles(project, {
    'package.json': '{"name":"user","type":"module"}',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  cpSync('examples/gate', join(project, 'test'), { recursive: true });
  passes(`npm pack --ignore-scripts --pack-destination "${project}"`, '.');
  install(`./${readdirSync(project).find((name) => name.endsWith('.tgz'))}`);
});

afterAll(() => rmSync(project, { recursive: true, force: true }));

test('node:test needs neither vitest nor TypeScript', () => {
  expect(['vitest', 'typescript'].filter((name) => existsSync(join(project, 'node_modules', name)))).toEqual([]);
  expect(passes('node --test test/node-test.js')).toMatch(/pass 1/);
});

test('the types know the matcher, and refuse a misuse', () => {
  install(['vitest', 'typescript', '@types/node'].map(asHere).join(' '));
  writeFiles(project, {
    'types.ts': `
      import { explore, models, Recorder } from 'linpoint';
      import { testSubject } from 'linpoint/vitest';
      import { expect } from 'vitest';
      const recorder = new Recorder({ timeout: 100, failed: (_, { f }) => f === 'read' });
      const read: number = await recorder.wrap({ read: async () => 1 }, { only: ['read'] }).read();
      const same: number = await recorder.record({ f: 'read' }, async () => read);
      expect(recorder).not.toBeLinearizable(models.register({ init: same }), { timeout: 1000 });
      await expect(explore('treap')).resolves.toBeLinearizable();
      // @ts-expect-error
      expect(recorder).toBeLinearizable(7);
      // @ts-expect-error
      testSubject('treap', { time: '5s' });
      // @ts-expect-error
      recorder.wrap({ read: () => 1 }, { only: ['write'] });`,
  });
  passes('npx tsc');
});

test.each(['forks', 'threads'])('a sound subject passes under vitest, in %s', (pool) => {
  expect(passes(`npx vitest run --pool ${pool}`)).toMatch(/2 passed/);
  expect(existsSync(join(project, 'linpoint-failures'))).toBe(false);
});

test('a bug fails with its lines of TypeScript and a command that replays it', () => {
  writeFiles(project, { 'test/counter.ts': FAULTY });
  const output = fails('npx vitest run');
  expect(output).toMatch(/not linearizable.*store .*counter.ts:8/s);
  expect(fails(/To see it again: (.*)/.exec(output)[1])).toContain('step for step');
});

test('both runners replay it first, and pass once it is fixed', () => {
  expect(fails('node --test test/node-test.js')).toContain('The saved schedule fails again');
  expect(fails('npx vitest run')).toContain('The saved schedule fails again');
  expect(readdirSync(join(project, 'linpoint-failures'))).toHaveLength(1);
  writeFiles(project, { 'test/counter.ts': SOUND });
  passes('npx vitest run');
});
