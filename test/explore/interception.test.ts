import { expect, test } from 'vitest';
import { explore } from '../../dist/src/index.js';
import { scratchPackage } from '../support/subjects.js';

const { subject } = scratchPackage();
const once = { scenario: [[{ f: 'read' }]], schedules: 1, seed: 1 };

test('every way to touch shared memory is a step', async () => {
  const ways = [
    ['a[1] = 7', 'write a[1]'],
    ['load(a, 1)', 'load a[1]'],
    ['a.subarray(1).set([1, 2], 1)', 'write a[2]', 'write a[3]'],
    ['a.fill(9, -1)', 'write a[3]'],
    ['a.slice(2, 3)', 'read a[2]'],
    ['new Int32Array(1).set(a.subarray(3))', 'read a[3]'],
    ['Int32Array.prototype.at.call(a, 0)', 'read a[0]'],
    ['const [first] = a', 'read a[0]'],
    ['new a.constructor(a.buffer, 4)[0]++', 'read a[1]', 'write a[1]'],
    ['new (class extends Uint16Array {})(a.buffer)[1]', 'read a:Uint16[1]'],
    ["Buffer.from(a.buffer).write('ab', 2)", 'write a:Uint8[2]', 'write a:Uint8[3]'],
    ['new TextDecoder().decode(new Uint8Array(a.buffer, 5, 1))', 'read a:Uint8[5]'],
    ["nested.get('view')[0].setFloat64(1, 0.5)", 'write nested[view][0]:Float64@3'],
    ['Atomics.or(new BigInt64Array(a.buffer), 1, 1n)', 'or a:BigInt64[1]'],
    ['Atomics.compareExchange(a, 1, 99, 0)', 'failedCompareExchange a[1]'],
    ['Atomics.wait(a, 1, 8, 1e6)', 'wait a[1]'],
    ['new Int32Array(new SharedArrayBuffer(4))[0]++'],
  ];
  const path = subject(
    `create: () => ({ a: new Int32Array(new SharedArrayBuffer(16)), nested: new Map([['view', [new DataView(new SharedArrayBuffer(16), 2)]]]) }),
     attach: ({ a, nested }) => ({ read() {\n${ways.map(([code]) => `${code};\n`).join('')} throw 'done'; } })`,
    'const { load } = Atomics;',
  );
  const { trace, exception } = await explore(path, once);
  expect(exception.message).toBe('done');
  const accesses = trace.steps.filter(({ kind }) => kind === 'access');
  expect(accesses.map(({ access, location, stack }) => `${stack[0].line}: ${access} ${location}`)).toEqual(
    ways.flatMap(([, ...steps], index) => steps.map((step) => `${index + 5}: ${step}`)),
  );
});

test('a shared array behaves as a private one does', async () => {
  const uses = [
    ...[
      'a.length',
      'a.byteOffset',
      'a[-1]',
      'a[99]',
      'a[1.5]',
      '(a[99] = 1)',
      '(a[0] = 300)',
      '2 in a',
      'Object.keys(a)',
    ],
    ...['ArrayBuffer.isView(a)', 'a instanceof Uint8Array', 'Object.prototype.toString.call(a)', 'String(a)', '[...a]'],
    ...['a.at(-1)', 'a.copyWithin(1, 0, 3)', '[...a.entries()]', 'a.fill(5, 1, -1)', 'a.filter((x) => x > 2)'],
    ...['a.findLast((x) => x < 3)', 'a.includes(4)', 'a.indexOf(1, 2)', 'a.join("-")', 'a.map((x) => x * 100)'],
    ...['a.reduce((x, y) => x + y)', 'a.reverse()', 'a.sort()', 'a.toSorted((x, y) => y - x)', 'a.with(0, 9)'],
    ...['a.set(a.subarray(0, 4), 2)', 'a.set([1, 2], 5)', 'a.set([1], -1)', 'a.slice(-3, -1)', 'a.subarray(4, 2)'],
    ...[
      'a.subarray(-2).byteOffset',
      'new Uint8Array(a)',
      'Uint8Array.from(a)',
      'a.constructor.name',
      'JSON.stringify(a)',
    ],
    ...[
      'Atomics.add(a, 1, 255)',
      'Atomics.compareExchange(a, 0, 259, 7)',
      'Atomics.load(a, 6)',
      'Atomics.wait(a, 0, 0, 0)',
    ],
    ...['new TextEncoder().encodeInto("héllo!", a)', 'new TextDecoder().decode(a)', 'Buffer.concat([a, a], 8)'],
  ];
  const bufferUses = [
    ...[
      'a.toString("hex", 1, 3)',
      'a.write("abc", 4)',
      'a.write("ff", "hex")',
      'a.fill("xy", 1, 4)',
      'a.readInt32BE(1)',
    ],
    ...[
      'a.copy(a, 1, 0, 3)',
      'Buffer.from("abc").copy(a, 4)',
      'a.equals(a)',
      'a.indexOf(Buffer.of(1, 5))',
      'a.slice(1).length',
    ],
  ];
  const path = subject(
    `attach: (words) => ({ read() {
      const outcome = (use, a) => {
        a.set([3, 1, 4, 1, 5, 9]);
        try { const result = use(a); return [ArrayBuffer.isView(result) ? [...result] : result, [...a]]; }
        catch (error) { return error.name; }
      };
      const compare = (view, uses) => {
        for (const use of uses) deepStrictEqual(outcome(use, view(words.buffer)), outcome(use, view(new SharedArrayBuffer(8))), String(use));
      };
      compare((buffer) => new Uint8Array(buffer, 2, 6), [${uses.map((use) => `(a) => ${use}`)}]);
      compare((buffer) => Buffer.from(buffer, 2, 6), [${[...uses, ...bufferUses].map((use) => `(a) => ${use}`)}]);
      return 0;
    } })`,
    "import { deepStrictEqual } from 'node:assert';",
  );
  const { verdict, exception } = await explore(path, once);
  expect([verdict, exception]).toEqual(['linearizable', undefined]);
});

const WASM_THAT_IMPORTS_MEMORY = [0, 97, 115, 109, 1, 0, 0, 0, 2, 9, 1, 1, 101, 1, 109, 2, 3, 1, 1];

test.each([
  ['an async operation', 'attach: (a) => ({ read: async () => a[0] })', /read is async/],
  ['an async create', 'create: async () => 0, attach: () => ({ read: () => 0 })', /create is async/],
  ['no shared access', 'attach: () => ({ read: () => 0 })', /no operation of the subject touched/],
  [
    'a getter that hides a view',
    'attach: (a) => ({ read: () => structuredClone({ get a() { return a; } }).a[0] })',
    /native code/,
  ],
  [
    'WebAssembly',
    `create: () => new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }),
     attach(m) {
       new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.of(${WASM_THAT_IMPORTS_MEMORY})), { e: { m } });
       return { read: () => new Int32Array(m.buffer)[0] };
     }`,
    /WebAssembly/,
  ],
  [
    'state in the module',
    'attach: (a) => ({ read: () => a[0] + (globalThis.n = (globalThis.n ?? -1) + 1) })',
    /new workers/,
  ],
])('%s is no pass, and points to run', async (_, fields, message) => {
  const error = await explore(subject(fields), { ...once, schedules: 5 }).catch((thrown) => thrown);
  expect(error.name).toBe('InputError');
  expect(error.message).toMatch(message);
  expect(error.message).toContain('linpoint run');
});
