// Things to do with shared memory. Each is a label, a kind of view, and a function of that view and of a second one.
import assert from 'node:assert';
import buffer from 'node:buffer';
import crypto from 'node:crypto';
import fs from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import util from 'node:util';
import { isUint8Array } from 'node:util/types';
import v8 from 'node:v8';
import vm from 'node:vm';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import zlib from 'node:zlib';

export const BYTES = 48;

class Vector extends Int16Array {
  #unit = 'm';
  get length() {
    return `${super.length} long`;
  }
  get first() {
    return this[0] + this.#unit;
  }
}

const context = vm.createContext();

export const KINDS = {
  Uint8Array: (memory) => new Uint8Array(memory, 8, 8),
  Uint8ClampedArray: (memory) => new Uint8ClampedArray(memory, 8, 5),
  Int32Array: (memory) => new Int32Array(memory, 8, 5),
  Float64Array: (memory) => new Float64Array(memory, 8, 4),
  BigInt64Array: (memory) => new BigInt64Array(memory, 8, 4),
  ...(globalThis.Float16Array && { Float16Array: (memory) => new Float16Array(memory, 8, 4) }),
  subclass: (memory) => new Vector(memory, 8, 5),
  'another context': vm.runInContext('(memory) => new Uint16Array(memory, 8, 5)', context),
  growing: (memory) => new Uint32Array(memory, 32),
  Buffer: (memory) => Buffer.from(memory, 8, 16),
  DataView: (memory) => new DataView(memory, 8, 16),
  SharedArrayBuffer: (memory) => memory,
  'growing buffer': (memory) => memory,
};

/** `a` is the view, and `b` a Buffer over part of the same memory. */
const ARGUMENTS = [
  () => [],
  () => [1],
  () => [4],
  () => [-2],
  () => [56],
  () => [3n],
  () => [null],
  () => [1, 3],
  () => [2, 2n],
  () => [3n, 1],
  () => [4, -3],
  () => [1, 0, 3],
  () => [7, 1, 1],
  () => [1.9, Number.NaN, '2'],
  () => [0, 99, -99],
  () => [{ valueOf: () => 2 }, { valueOf: () => 3 }],
  () => ['hex'],
  () => ['utf16le', 1, 6],
  () => ['latin1', -1, 99],
  () => [''],
  () => ['QUJD'],
  () => ['4142zz'],
  () => ['é€', 1],
  () => ['0105', 'hex'],
  () => ['ab', 2, 5],
  () => ['abc', 1, 4, 'ucs2'],
  () => ['\u0501', 1, 'utf16le'],
  () => [[7, 8], 1],
  () => [[7n]],
  () => [{ length: 1.5, 0: 9 }, -0.5],
  () => [Uint8Array.of(1, 5)],
  () => [new BigInt64Array(0)],
  () => [Buffer.alloc(6), 1, 2, 5],
  (a) => [a],
  (_a, b) => [b],
  (_a, b) => [b, 1],
  (_a, b) => [b, 1, 3, 2, 4],
  (_a, b) => [b.subarray(0, 2), -5],
  (a) => [(value, index, array) => array === a && index > 0 && value > 1],
  (a) => [(sum, value, _index, array) => (array === a ? sum + value : 0)],
  () => [(x, y) => (x < y ? 1 : -1)],
  (a) => [
    function (value, index) {
      a[index + 1] = value;
      return this.result;
    },
    { result: 1 },
  ],
];

/** Found by reflection, so that what a newer Node adds is tried too. */
function* members(kind, sample) {
  const seen = new Set(['constructor']);
  for (let owner = Object.getPrototypeOf(sample); Object.getPrototypeOf(owner); owner = Object.getPrototypeOf(owner)) {
    for (const key of Reflect.ownKeys(owner).filter((key) => !seen.has(key))) {
      seen.add(key);
      const { get, value } = Object.getOwnPropertyDescriptor(owner, key);
      if (get) yield [`get ${String(key)}`, kind, (a) => [a[key], get.call(a)]];
      if (typeof value !== 'function') continue;
      for (const args of ARGUMENTS) yield [`${String(key)} ${args}`, kind, (a, b) => a[key](...args(a, b))];
    }
  }
}

function* functions(kind, owner, ownerName, wanted, lists) {
  for (const key of Object.getOwnPropertyNames(owner)) {
    if (typeof owner[key] !== 'function' || !wanted.test(key)) continue;
    for (const args of lists) yield [`${ownerName}.${key} ${args}`, kind, (a, b) => owner[key](...args(a, b))];
  }
}

function throughFile(use) {
  const file = fs.openSync(process.env.SCRATCH_FILE, 'w+');
  try {
    fs.writeSync(file, 'abcdef', 0);
    return [use(file), fs.readFileSync(process.env.SCRATCH_FILE, 'hex')];
  } finally {
    fs.closeSync(file);
  }
}

function throughPort(value) {
  const { port1, port2 } = new MessageChannel();
  port1.postMessage(value);
  const { message } = receiveMessageOnPort(port2);
  port1.close();
  return message;
}

const sha = (...parts) => parts.reduce((hash, part) => hash.update(part), crypto.createHash('sha1')).digest('hex');

const BY_HAND = [
  (a) => [a[0], a[-1], a[99], a[1.5], a['01'], a['1.0'], a[' '], a['-0'], a['']],
  (a) => [
    Reflect.set(a, '01', 9),
    Reflect.set(a, 99, 1),
    Reflect.set(a, 1, '300'),
    Reflect.set(a, 2, { valueOf: () => 6 }),
  ],
  (a) => [2 in a, 99 in a, Reflect.set({}, 0, 7, a)],
  (a) => Object.assign(Object.create(a), { 0: 7 })[1],
  (a) => Reflect.set(new Proxy(a, {}), 1, 7),
  (a) => [a.constructor.name, a.constructor[Symbol.species]?.name, a instanceof a.constructor, String(a)],
  (a) => [ArrayBuffer.isView(a), isUint8Array(a), Buffer.isBuffer(a), Object.prototype.toString.call(a)],
  (a) => [a[Symbol.iterator] === a.values, a.first],
  (a) => [...a],
  (a) => ({ ...a }),
  (a) => JSON.stringify(a),
  (a) => Array.from(a),
  (a) => new Float32Array(a),
  (a) => Uint8Array.from(a),
  (a) => ((copy) => [copy.set(a, 1), copy])(new Float64Array(20)),
  (a) => new Int16Array(a.buffer, 2, 3)[1]++,
  (a) => new a.constructor[Symbol.species](a.buffer, 8, 2)[1]++,
  (a) => new (Object.getPrototypeOf(Buffer))(a.buffer)[3]++,
  (a) => ((rest) => [a.buffer.grow(BYTES + 8), rest.length, a.length, rest[4]++])(a.subarray(1)),
  (a) => [Atomics.add(a, 1, 255), Atomics.compareExchange(a, 0, 259, 7), Atomics.load(a, { valueOf: () => 2 })],
  (a) => Atomics.load(a, 99),
  (a) =>
    vm.runInNewContext('Atomics.add(new Int32Array(memory), 1, 2) + new DataView(memory).getInt8(9)', {
      memory: a.buffer,
    }),
  (a) => structuredClone({ a }).a[1]++,
  (a) => new Uint8Array(structuredClone(a.buffer ?? a))[2]++,
  (a) => throughPort(new Map([[1, a]])).get(1)[1]++,
  (a) => throughPort([a])[0].setUint8(1, 77),
  (a, b) => [util.isDeepStrictEqual(a, structuredClone(a)), util.isDeepStrictEqual({ a }, { a: b })],
  (a) => assert.deepStrictEqual(Object.freeze({ a }), { a: Buffer.isBuffer(a) ? Buffer.from(a) : a.slice() }),
  (a, b) => assert.strict.deepEqual([a], [b]),
  (a) => [assert.strictEqual(a, a), assert.ok(a)],
  (a) => v8.deserialize(v8.serialize({ a })),
  (_a, b) => [b.set(v8.serialize('x')), v8.deserialize(b)],
  (_a, b) => [b.set(v8.serialize(Uint8Array.of(7))), v8.deserialize(b)[0]++],
  (_a, b) => ((reader) => [reader.readUint32(), reader.readRawBytes(2)[1]])(new v8.DefaultDeserializer(b)),
  (a) => zlib.inflateSync(zlib.deflateSync(a)),
  (a) => zlib.brotliCompressSync(a),
  (a) => zlib.deflateSync('abc', { dictionary: a }),
  (a, b) => sha(a, b),
  (a) => crypto.createHash('sha1').end(a).read(),
  (a) => crypto.createHmac('sha1', a).update('x').digest('hex'),
  (a) => crypto.timingSafeEqual(a, Buffer.alloc(a.byteLength)),
  (a) => crypto.createCipheriv('aes-128-ecb', a, null).update(a),
  (a) => new StringDecoder('hex').end(a),
  (a) => new TextDecoder('utf-16le').decode(a),
  (a) => new TextEncoder().encodeInto('héllo!', a),
  (a) => [new Blob([a]).size, new Blob([]).constructor === buffer.Blob],
  (a) => [buffer.isUtf8(a), buffer.isAscii(a)],
  (a) => buffer.transcode(a, 'latin1', 'utf8'),
  (a) => WebAssembly.validate(a),
  (a, b) => util.inspect({ a, [util.inspect.custom]: () => b.toString('hex', 0, 2) }),
  (a, b) => {
    const hash = crypto.createHash('sha1');
    hash.cork();
    for (const part of [a, b]) hash.write(part);
    return hash.end().read();
  },
  (a) => throughFile((file) => fs.writeSync(file, a, 1, 3, 2)),
  (a) => throughFile((file) => fs.writeSync(file, a, { offset: 2, position: 0 })),
  (a, b) => throughFile((file) => fs.writevSync(file, [a, b], 0)),
  (a) => throughFile((file) => fs.writeFileSync(file, a)),
  (a) => throughFile((file) => fs.readSync(file, a, 1, 3, 2)),
  (a) => throughFile((file) => fs.readSync(file, a, { offset: 2, position: 3 })),
  (a) => throughFile((file) => fs.readvSync(file, [a], 0)),
];

const inspected = (a) => [util.inspect(a), util.format('%O', Object.freeze({ list: Object.freeze([new Set([a])]) }))];

const REFLECTIVE = [
  (a) => [a],
  (a) => [a, 1],
  (a) => [a, 1, { value: 9 }],
  (a) => [a, 99, { value: 9 }],
  (a) => [a, 1, { value: 9, writable: false }],
  (a) => [a, { 1: { value: 9 } }],
];
const GENERIC = [(a) => [a], (a) => [a, 1, 3], (a) => [a, (value) => value > 1]];
const STATIC = [(a) => [a], (a, b) => [a, b], (a, b) => [[a, b], 10], (a) => [a, 1, 2], (a) => [5, a]];

export function* uses() {
  for (const [kind, make] of Object.entries(KINDS)) {
    yield* members(kind, make(new SharedArrayBuffer(BYTES)));
    for (const use of BY_HAND) yield [String(use), kind, use];
    // Of a `DataView` it prints the whole buffer, and that is not taken for a read.
    if (kind !== 'DataView') yield ['inspect', kind, inspected];
    for (const owner of [Object, Reflect]) yield* functions(kind, owner, 'Object', /^(?!setProto|create)/, REFLECTIVE);
    yield* functions(kind, util.types, 'types', /^/, [(a) => [a]]);
    yield* functions(kind, Buffer, 'Buffer', /^(?!allocUnsafe)/, STATIC);
    // `Array`'s iterators ask a stand-in for its `length`, which the subclass has changed.
    for (const key of Object.getOwnPropertyNames(Array.prototype).filter(
      (key) => !/^(length|constructor|keys|values|entries)$/.test(key),
    )) {
      for (const args of GENERIC) yield [`Array ${key} ${args}`, kind, (a) => Array.prototype[key].call(...args(a))];
    }
  }
}
