import { stat } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { pick, programOf, shapes } from './random-programs.js';
import { asyncPackage, simulatedResults } from './support.js';

const scratch = asyncPackage();

/** The rarest order shows about once in a few hundred. */
const MOST_TRIES = 20_000;
const PHASES = [(start) => setTimeout(start, 0), (start) => setImmediate(start), (start) => stat('.', start)];

const sleeper = new Int32Array(new SharedArrayBuffer(4));
const stall = () => pick(5) < 2 && Atomics.wait(sleeper, 0, 0, 0.1 + pick(15) / 10);
const rounds = () => (pick(2) === 0 ? 1 : 1 + pick(12_000));

test('each order that the engine gives is one that the real event loop gives too', async () => {
  scratch.write('random-programs.js', await readFile(new URL('random-programs.js', import.meta.url)));
  const simulated = await simulatedResults(scratch, 'random-programs.js', shapes.length);
  expect(simulated.flat().length).toBeGreaterThan(2 * shapes.length);
  for (const [index, shape] of shapes.entries()) {
    const unseen = new Set(simulated[index]);
    for (let tries = 0; unseen.size > 0 && tries < MOST_TRIES; tries++) {
      const program = programOf(shape, stall, rounds);
      unseen.delete(await new Promise((done) => PHASES[tries % PHASES.length](() => done(program()))));
    }
    expect([...unseen], JSON.stringify(shape)).toEqual([]);
  }
});
