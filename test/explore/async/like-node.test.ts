import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { programs } from './programs.js';
import { asyncPackage, simulatedResults } from './support.js';

const scratch = asyncPackage();

test('what Node always does, every schedule does', async () => {
  for (const name of ['programs.js', 'late.js']) scratch.write(name, readFileSync(new URL(name, import.meta.url)));
  const names = Object.keys(programs);
  const simulated = await simulatedResults(scratch, 'programs.js', names.length, 1);
  const real = await Promise.all(names.map((name) => programs[name](mkdtempSync(join(scratch.folder, 'real-')))));
  const byName = (results) => Object.fromEntries(names.map((name, index) => [name, results[index]]));
  expect(byName(simulated)).toEqual(byName(real.map((result) => [result])));
});

test('what Node leaves open, some schedule does each way', async () => {
  scratch.write(
    'races.js',
    `import fs from 'node:fs';
    const first = (...starts) => Promise.race(starts.map((start, index) => new Promise((done) => start(() => done(index)))));
    export const programs = [
      () => first((done) => setTimeout(done, 0), setImmediate),
      (folder) => first((done) => fs.stat(folder, done), (done) => fs.access(folder, done)),
      (folder) => first((done) => fs.stat(folder, done), (done) => setTimeout(done, 90)),
      (folder) => first((done) => fs.stat(folder, done), (done) => setTimeout(done, 210)),
      () => first((done) => setTimeout(done, 5), setImmediate),
      async (folder) => {
        await Promise.all(['long', 'x'].map((text) => fs.promises.writeFile(folder + '/a', text)));
        return fs.readFileSync(folder + '/a', 'utf8');
      },
    ];`,
  );
  expect(await simulatedResults(scratch, 'races.js', 6, 2)).toEqual([
    [0, 1],
    [0, 1],
    [0, 1],
    // The effect and the answer may each take the latency, and no longer.
    [0],
    [1],
    ['long', 'x', 'xong'],
  ]);
});
