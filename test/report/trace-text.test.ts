import { expect, test } from 'vitest';
import { traceLines } from '../../src/report/trace-text.js';

const stack = [
  { file: 'node_modules/locks/spin.js', line: 3 },
  { file: 'node_modules/locks/index.js', line: 9 },
  { file: 'src/mine.ts', line: 20 },
];
const load = (process, notable) => ({
  kind: 'access',
  process,
  access: 'load',
  location: 'a[0]',
  operands: [],
  value: '1',
  stack,
  notable,
});
const [write, read] = [
  { f: 'write', args: ['\x1b'], call: 1, return: 2 },
  { f: 'read', result: 5, call: 3, return: 4 },
];

test("dull stretches and spins are folded, and a switch inside a package names the user's line", () => {
  const steps = [
    ...[{ kind: 'call', process: 0, operation: write }, load(0, false), load(0, false), { kind: 'return', process: 0 }],
    ...[
      { kind: 'call', process: 2, operation: read },
      ...Array(3).fill(load(2, false)),
      ...Array(9).fill(load(2, true)),
    ],
    { kind: 'switch', process: 2, to: 0, reason: 'spinning', stack },
  ];
  expect(traceLines({ processes: [0, 2], steps, truncated: true })).toEqual([
    'process 0       │ process 2                  │',
    '────────────────┼────────────────────────────┤',
    'write("\\u001b") │                            │ 2 accesses folded',
    '                │ read()                     │',
    '                │   … 3 accesses             │',
    '                │   load a[0] → 1            │ spin.js:3',
    '                │   … the same, 8 more times │',
    '                │   ⇄ switch: spinning       │ before locks/spin.js:3, from src/mine.ts:20',
    '… and so on',
  ]);
});
