import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import yargs from 'yargs/yargs';
import { MAIN } from './support/command.js';
import { BLOCKS, blocksOf, PAGES, proseOf } from './support/manual.js';
import { writeFiles } from './support/scratch.js';

const read = (path) => readFileSync(path, 'utf8');
const inLanguage = (...languages) => BLOCKS.filter(({ language }) => languages.includes(language));

const node = (words, cwd = '.') =>
  new Promise((done) => {
    execFile(process.execPath, words, { cwd }, (error, stdout, stderr) => {
      done({ status: error ? error.code : 0, stdout, stderr });
    });
  });

/** The blocks that this file does not run: the test that does, or why there is nothing to run. */
const ELSEWHERE = [
  ['README.md', 'text', 'an abridged output, with random seeds'],
  ['docs/architecture.md', 'text', 'a diagram'],
  ['docs/architecture.md', 'text', 'a diagram'],
  ['docs/async.md', 'text', 'test/explore/async/examples.test.ts'],
  ['docs/ci.md', 'yaml', 'test/integration/docs.test.ts'],
  ['docs/ci.md', 'yaml', 'test/integration/docs.test.ts'],
  ['docs/explore.md', 'console', 'test/cli/explore.test.ts'],
  ['docs/jepsen.md', 'console', 'test/cli/check.test.ts'],
  ['docs/jepsen.md', 'text', 'an abridged output, of a store that is not in the package'],
  ['docs/scaling.md', 'text', 'a formula'],
];
const isElsewhere = ({ page, language }) => ELSEWHERE.some((row) => row[0] === page && row[1] === language);

test('every block is run here, or is accounted for', () => {
  const RUN_HERE = ['js', 'ts', 'sh', 'console', 'jsonl'];
  const others = BLOCKS.filter((block) => isElsewhere(block) || !RUN_HERE.includes(block.language));
  expect(others.map(({ page, language }) => [page, language])).toEqual(ELSEWHERE.map((row) => row.slice(0, 2)));
  for (const [page, , where] of ELSEWHERE) if (where.startsWith('test/')) expect(read(where)).toContain(page);
});

describe.concurrent('code', () => {
  const examples = readdirSync('examples', { recursive: true })
    .filter((path) => /\.[jt]s$/.test(path))
    .map((path) => read(join('examples', path)));

  test.for(inLanguage('js', 'ts'))('in $page is from an example, or prints what it says', async ({ code }) => {
    if (examples.some((example) => code.split('\n\n').every((part) => example.includes(part.trim())))) return;
    const said = [...code.matchAll(/^console\.log.* \/\/ (.*\n)/gm)].map(([, line]) => line).join('');
    expect(await node(['--input-type=module', '-e', code])).toEqual({ status: 0, stdout: said, stderr: '' });
  });

  test.for(inLanguage('console').filter((block) => !isElsewhere(block)))(
    'the output in $page is what is printed',
    async ({ code }) => {
      const [, command, shown] = /^\$ (.*?)\n(.*)/s.exec(code);
      const words = command.split(' ');
      const { stdout } = await node(words[0] === 'node' ? words.slice(1) : [MAIN, ...words.slice(2)]);
      const withoutTimes = (text) => text.replace(/[\d.]+ m?s\)/g, ')');
      expect(withoutTimes(stdout).slice(0, withoutTimes(shown).length)).toBe(withoutTimes(shown));
    },
  );

  test.for(inLanguage('jsonl'))('the history in $page can be checked', async ({ code }) => {
    const { check, readHistory } = await import(resolve('dist/src/index.js'));
    const history = await readHistory([code]);
    expect(check(history.header.model, history).verdict).toBe('linearizable');
  });
});

const builderOf = async (command) => (await import(resolve(`dist/src/cli/${command}.js`))).builder;

describe.concurrent('commands', () => {
  /** The last of a repeated flag counts, so these cut each command short. */
  const BRIEFLY = {
    check: '',
    convert: '',
    replay: '--time 100ms',
    run: '--ops 100 --workers 2',
    explore: '--schedules 5 --seed 1 --workers 2',
  };
  const { scripts } = JSON.parse(read('package.json'));
  const scratch = mkdtempSync(join(tmpdir(), 'linpoint-'));
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  /** A reader's folder: the examples, a Jepsen store, and the README's subject. */
  function folderFor(page) {
    const folder = join(scratch, page);
    writeFiles(folder, { 'counter.mjs': blocksOf('README.md', 'js')[0] });
    symlinkSync(resolve('examples'), join(folder, 'examples'), 'junction');
    symlinkSync(resolve('examples/jepsen/store'), join(folder, 'store'), 'junction');
    return folder;
  }

  async function tryLinpoint([command, ...words], folder) {
    for (const path of words.filter((word) => word.startsWith('examples/'))) expect(existsSync(path), path).toBe(true);
    if (!(command in BRIEFLY) || words.some((word) => word.endsWith('.ts') || word === 'linpoint-campaign')) {
      // Campaigns, benchmarks and TypeScript examples are slow, and have tests of their own. Only their flags are read.
      const parser = (await builderOf(command))(yargs(words));
      return void (await parser.strictOptions().fail(false).parseAsync());
    }
    const { status, stderr } = await node(
      [MAIN, command, ...`${words.join(' ')} ${BRIEFLY[command]}`.match(/\S+/g)],
      folder,
    );
    expect([0, 1], `${command} ${words.join(' ')}\n${stderr}`).toContain(status);
  }

  test.for(PAGES.filter((page) => blocksOf(page, 'sh').length > 0))('in %s work', async (page) => {
    const folder = folderFor(page);
    const lines = blocksOf(page, 'sh').join('').replace(/#.*/g, '').split(/\n|&&/);
    for (const line of lines.map((text) => text.trim()).filter(Boolean)) {
      const [program, ...words] = line.split(/ +/);
      if (program === 'node') expect(existsSync(words[0]), line).toBe(true);
      else if (program === 'npm') {
        const name = words.find((word) => word !== 'run' && word !== '-s');
        expect(['ci', 'install', ...Object.keys(scripts)]).toContain(name);
      } else {
        // A dev dependency's command is not on the PATH.
        expect(line).toMatch(/^npx linpoint /);
        await tryLinpoint(words.slice(1), folder);
      }
    }
  });
});

describe('the pages', () => {
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  test.each(PAGES)('the links of %s resolve', (page) => {
    const broken = [...proseOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return target.startsWith('..') || !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  test('the walk through explore names files that exist', () => {
    const [walk] = /^### One `explore`.*?^## /ms.exec(read('docs/architecture.md'));
    const files = [...walk.matchAll(/`([\w/-]+\.ts)`/g)].map(([, path]) => join('src', path));
    expect(files).toContain(join('src', 'explore/judge.ts'));
    expect(files.filter((file) => !existsSync(file))).toEqual([]);
  });

  test('are all in the README', () => {
    expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
  });

  test('name every flag of every command', async () => {
    const manual = PAGES.map(read).join('');
    for (const command of 'check run explore verify replay fuzz worker convert bench simulate'.split(' ')) {
      const parser = (await builderOf(command))(yargs().help(false).version(false));
      const flags = Object.keys(parser.getOptions().key).filter((name) => !/^(files?|subjects?)$/.test(name));
      expect(flags.filter((flag) => !manual.includes(`--${flag}`))).toEqual([]);
    }
  });
});
