// The benchmark of sampling means something only if each failure is the known bug, so the same code without it passes.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ALGORITHMS } from '../../dist/bench/algorithms/index.js';
import { explore } from '../../dist/src/index.js';
import { scratchPackage } from '../support/subjects.js';

const { write } = scratchPackage();
const urlOf = (name) => pathToFileURL(resolve(`dist/bench/algorithms/${name}.js`));

test.each(ALGORITHMS.filter((name) => !/late-read|double-pop/.test(name)))(
  '%s passes once it is fixed',
  async (name) => {
    const path = write(`${name}.js`, `export { fixed as default } from '${urlOf(name)}';`);
    const { verdict, races } = await explore(path, { seed: 1, strategy: 'overlap', schedules: 100 });
    expect([verdict, races]).toEqual(['linearizable', []]);
  },
);

test.each([
  ['overlap', 'hazard-pointers'],
  ['pos', 'treiber'],
])('%s finds the bug of %s', async (strategy, name) => {
  expect((await explore(urlOf(name), { seed: 1, strategy, schedules: 10_000 })).verdict).toBe('violation');
});
