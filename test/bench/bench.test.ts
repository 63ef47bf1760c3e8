import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import bank from '../../bench/bank-functions.js';
import { generate, modelOf, optionsOf } from '../../bench/generate.js';
import { rowText } from '../../bench/table.js';
import { WORKLOADS } from '../../bench/workloads.js';
import { isLinearizable } from '../checkers/support/oracle.js';
import { specificationOf } from '../checkers/support/specifications.js';

const bankSpec = { init: bank.init, apply: (state, f, args) => ({ state, ...bank.operations[f](state, ...args) }) };

test.each(WORKLOADS)('the brute-force oracle gives $name the verdict that it was made for', (workload) => {
  const spec = workload.modelFile ? bankSpec : specificationOf(modelOf(workload), optionsOf(workload));
  for (let seed = 0; seed < 10; seed++) {
    const recipe = { ...workload, operations: 16, processes: 3, crashes: workload.crashes && 0.2 };
    expect(isLinearizable(spec, [...generate(recipe, seed)])).toBe(!workload.isFaulty);
  }
});

test('growth leaves the start-up out, and no figure is given for a check without the right verdict', () => {
  const run = (seconds, megabytes, status = 0) => ({ seconds, megabytes, status });
  const row = {
    name: 'set',
    operations: 1000,
    expected: 0,
    own: run(0.3, 60),
    longer: run(2.1, 130),
    yardstick: run(1.4, 70),
  };
  const text = (changes) => rowText({ ...row, ...changes }, run(0.1, 50), true);
  expect(text({ peer: run(6, 900) })).toBe(
    '| set | 1,000 | 0.30 s | 60 MB | 2.10 s | 130 MB | 10× | 8.0× | 1.5× | 6.00 s | 900 MB | 20× |',
  );
  expect(text({ longer: run(20, 500, 3), peer: run(1, 9, 1) })).toContain(
    '| undecided at 20 s | 500 MB | – | – | – | wrong verdict | 9 MB | – |',
  );
});

describe('the command', () => {
  const bench = (...args) =>
    spawnSync(process.execPath, ['dist/bench/main.js', '--runs', '1', '--scale', '0.001', ...args], {
      encoding: 'utf8',
    });

  test('times a peer on the same file', () => {
    const peer = `"${process.execPath}" dist/src/cli/main.js check {file} --model {model}`;
    const { status, stdout } = bench('--only', 'set-bad', '--peer', peer);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^\| set-bad \| 100 (\| [\d.]+ s \| \d+ MB ){2}.*× \| [\d.]+ s \| .* \| [\d.]+× \|$/m);
  });

  test('refuses a workload that it lacks', () => {
    expect(bench('--only', 'heap')).toMatchObject({ status: 2, stderr: expect.stringContaining('no workload "heap"') });
  });
});
