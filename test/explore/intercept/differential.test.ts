import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.js';

const { folder } = scratchFolder();

async function outcomes(mode) {
  const [program, output] = [fileURLToPath(new URL('try-uses.mjs', import.meta.url)), join(folder, `${mode}.json`)];
  const env = { ...process.env, SCRATCH_FILE: join(folder, mode) };
  await promisify(execFile)(process.execPath, [program, mode, output], { env });
  return JSON.parse(readFileSync(output, 'utf8'));
}

test('a watched view does what a real one does, and each byte that it reads or changes is in the log', async () => {
  const [real, watched] = await Promise.all([outcomes('real'), outcomes('watched')]);
  const labels = Object.keys({ ...real, ...watched });
  expect(labels.length).toBeGreaterThan(20_000);
  const differences = labels.filter((label) => real[label] !== watched[label]);
  expect(differences.slice(0, 10).map((label) => [label, real[label], watched[label]])).toEqual([]);
});
