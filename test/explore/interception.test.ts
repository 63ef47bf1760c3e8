import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { explore, replay } from '../../dist/src/index.js';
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
    ['new Int32Array(structuredClone(a.buffer))[2]', 'read a[2]'],
    ['Object.defineProperty(a, 0, { value: 0x0500 })', 'write a[0]'],
    ['Object.keys(a), 1 in a, a.length'],
    ['Buffer.from(a.buffer).indexOf(5)', 'read a:Uint8[0]', 'read a:Uint8[1]'],
    ['Buffer.from(a.buffer).lastIndexOf(5, 2)', 'read a:Uint8[2]', 'read a:Uint8[1]'],
    ['Buffer.from(a.buffer).hexSlice(3, 4)', 'read a:Uint8[3]'],
    ['Buffer.from(a.buffer).fill(Buffer.from(a.buffer, 1, 1), 6, 7)', 'read a:Uint8[1]', 'write a:Uint8[6]'],
    ['a.buffer.slice(-1)', 'read a:Uint8[15]'],
    ['deflateSync(a.subarray(2))', 'read a[2]', 'read a[3]'],
    ['deflateSync(new DataView(a.buffer, 7, 1))', 'read a:Uint8[7]'],
    ['randomFillSync(a, 1, 1)', 'write a[1]'],
    ['growing.grow(8), growing.byteLength', 'exchange growing.byteLength', 'load growing.byteLength'],
  ];
  const path = subject(
    `create: () => ({ a: new Int32Array(new SharedArrayBuffer(16)), nested: new Map([['view', [new DataView(new SharedArrayBuffer(16), 2)]]]), growing: new SharedArrayBuffer(0, { maxByteLength: 8 }) }),
     attach: ({ a, nested, growing }) => ({ read() {\n${ways.map(([code]) => `${code};\n`).join('')} throw 'done'; } })`,
    "import { randomFillSync } from 'node:crypto'; import zlib from 'node:zlib'; const { load } = Atomics, { deflateSync } = zlib;",
  );
  const { trace, exception } = await explore(path, once);
  expect(exception.message).toBe('done');
  const accesses = trace.steps.filter(({ kind }) => kind === 'access');
  expect(accesses.map(({ access, location, stack }) => `${stack[0].line}: ${access} ${location}`)).toEqual(
    ways.flatMap(([, ...steps], index) => steps.map((step) => `${index + 5}: ${step}`)),
  );
});

test('a schedule of version 1 counts only the steps that there were then', async () => {
  const saved = fileURLToPath(new URL('intercept/version-1/bulk.jsonl', import.meta.url));
  expect(await replay(saved)).toMatchObject({ verdict: 'violation', replayed: 'saved-schedule', fits: true });
});

const WASM_THAT_IMPORTS_MEMORY = [0, 97, 115, 109, 1, 0, 0, 0, 2, 9, 1, 1, 101, 1, 109, 2, 3, 1, 1];

test.each([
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
