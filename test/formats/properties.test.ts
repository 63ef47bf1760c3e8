import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { historyOf } from '../../checkers/history/history-builder.js';
import { jsonText } from '../../checkers/history/json-text.js';
import { loadHistory } from '../../src/formats/load-history.js';
import { nativeText } from '../../src/formats/native-writer.js';
import { check } from '../../src/index.js';
import { cut, operationsIn, read } from './support.js';

const RUNS = Number(process.env.FORMAT_RUNS ?? 100);
const settings = { seed: 4, numRuns: RUNS };

const exact = (integer) => (Number.isSafeInteger(Number(integer)) ? Number(integer) : integer);
const integers = fc.oneof(fc.nat(9), fc.integer(), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 64n }).map(exact));
const texts = fc.oneof(fc.string(), fc.string({ unit: 'binary', maxLength: 6 }));
const fractions = fc.integer().map((integer) => integer / 64);
const values = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(fc.constant(null), fc.boolean(), integers, fractions, texts),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', 'type', 'call', 'é'), tie('value'), { noNullPrototype: true }),
  ),
})).value;

/** Pieces of any size, and a gap that makes each record longer than the scanner reads ahead. */
const deliveries = fc.record({
  sizes: fc.array(fc.oneof(fc.integer({ min: 20, max: 60 }), fc.integer({ min: 1000, max: 9000 })), { minLength: 1 }),
  gap: fc.constantFrom('', ' '.repeat(4100)),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  pack: fc.constantFrom(Buffer.from, Buffer.from, gzipSync, (text) => Buffer.from(`\ufeff${text}`, 'utf16le')),
  isNamed: fc.boolean(),
});

const deliver = (text, format, { sizes, lineEnd, pack, isNamed }) =>
  loadHistory(cut(pack(text.replaceAll('\n', lineEnd)), sizes), { model: 'register', ...(isNamed && { format }) });

const nativeOperations = fc.array(
  fc
    .record({ process: fc.oneof(fc.nat(), texts), f: texts, args: fc.array(values, { maxLength: 3 }), result: values })
    .chain((fields) =>
      fc.tuple(fc.oneof(integers, fractions), fc.oneof(integers, fractions), fc.boolean()).map(([a, b, known]) => {
        const { result, ...rest } = fields;
        const [call, end] = a < b ? [a, b] : [b, a];
        return known ? { ...rest, result, call, return: end } : { ...rest, call };
      }),
    ),
  { minLength: 1 },
);

test('the native format round-trips, wherever the stream is cut', async () => {
  await fc.assert(
    fc.asyncProperty(nativeOperations, values, deliveries, async (operations, init, delivery) => {
      const text = [...nativeText(historyOf(operations), { init })].join('');
      const history = await deliver(text.replaceAll('\n{"process":', `$&${delivery.gap}`), 'native', delivery);
      expect(history.header).toEqual({ init });
      expect([...history]).toEqual(operations.map((operation, index) => ({ ...operation, line: index + 2 })));
    }),
    settings,
  );
});

test('the short cut for plain lines agrees with the general reader, on damaged lines too', async () => {
  const outcome = (text, options) => operationsIn(text, options).catch((error) => error.name);
  await fc.assert(
    fc.asyncProperty(nativeOperations, fc.boolean(), damages(1), async (operations, isSpaced, damage) => {
      const lines = operations.map((operation) => jsonText({ ...operation, f: 'f' })).join('\n');
      const text = damage(Buffer.from(isSpaced ? lines.replace(/[,:]/g, '$& ') : lines));
      // Only the general reader knows this option, which means nothing to an operation named "f".
      expect(await outcome(text, {})).toEqual(await outcome(text, { nilRead: 'unknown' }));
    }),
    { ...settings, numRuns: 3 * RUNS },
  );
});

/** Events, and the operations that they stand for. */
const runs = fc
  .array(
    fc.record({
      process: fc.nat(3),
      f: fc.constantFrom('read', 'write', 'cas'),
      type: fc.constantFrom('ok', 'ok', 'fail', 'info'),
      pair: fc.tuple(values, values),
    }),
    { minLength: 1, maxLength: 20 },
  )
  .map((steps) => {
    const [events, operations, open] = [[], [], new Map()];
    for (const [time, { process, f, type, pair }] of steps.entries()) {
      const call = open.get(process);
      open.delete(process);
      if (call) {
        const value = call.f === 'read' ? pair[0] : call.value;
        events.push({ process, type, f: call.f, value });
        if (type === 'fail') operations.splice(operations.indexOf(call.operation), 1);
        const result = { read: value, write: null, cas: true }[call.f];
        if (type === 'ok') Object.assign(call.operation, { result, return: time, line: time + 1 });
      } else {
        const [value, args] = { read: [null, []], write: [pair[0], [pair[0]]], cas: [pair, pair] }[f];
        events.push({ process, type: 'invoke', f, value });
        operations.push({ process, f, args, call: time, line: time + 1 });
        open.set(process, { f, value, operation: operations.at(-1) });
      }
    }
    return { events, operations };
  });

function ednText(value) {
  if (value === null) return 'nil';
  if (Array.isArray(value)) return `[${value.map(ednText).join(' ')}]`;
  if (typeof value !== 'object') return jsonText(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `:${key} ${ednText(item)}`)
    .join(', ')}}`;
}

const ednEvent = ({ process, type, f, value }, gap) =>
  `{${gap}:value ${ednText(value)}, :f :${f}, :type :${type}, :process ${process}}`;
const lineEvent = ({ process, type, f, value }, gap) => `${process}\t:${type}\t:${f}\t${ednText(value)}${gap}`;
const WRITERS = [
  ['edn', (events, gap) => events.map((event) => `${ednEvent(event, gap)}\n`).join('')],
  ['edn', (events, gap) => `[${events.map((event) => `#a.Op${ednEvent(event, gap)}`).join(' ; é\n')}]`],
  ['json', (events, gap) => events.map((event) => `{${gap}${jsonText(event).slice(1)}\n`).join('')],
  ['json', (events, gap) => `[${events.map((event) => `{${gap}${jsonText(event).slice(1)}`).join(',\n')}]`],
  ['txt', (events, gap) => events.map((event) => lineEvent(event, gap)).join('\n')],
  ['log', (events, gap) => events.map((event) => `INFO\t[worker] jepsen.util: ${lineEvent(event, gap)}\n`).join('')],
];

test.each(WRITERS)(
  '%s round-trips, wherever the stream is cut, and so does its conversion: %#',
  async (format, write) => {
    const withoutLines = (operations) => [...operations].map(({ line: _, ...operation }) => operation);
    await fc.assert(
      fc.asyncProperty(runs, deliveries, async ({ events, operations }, delivery) => {
        const history = await deliver(write(events, delivery.gap), format, delivery);
        expect([...history]).toEqual(operations);
        const converted = await read([...nativeText(history, history.header)].join(''));
        expect(withoutLines(converted)).toEqual(withoutLines(operations));
      }),
      settings,
    );
  },
);

test.each([
  [
    'native',
    '{',
    '"f":"é\\u00e9\\"","args":[true,-1.5e3,123456789012,{"a":[]}],\r\n"result":false,"call":123456,"return":"1234567"}',
  ],
  [
    'native',
    '{"f":"a","result":[',
    'null,false,12],"args":[true,1234],"process":12,"call":12345,"return":123456.5}\r\n{"f":"b","call":1}',
  ],
  ['json', '{', '"x":[true,"\\\\"],"type":"invoke","process":12,"f":"write","value":123}'],
  [
    'edn',
    '{',
    ':x #_1 #<a b> :value [12 :ab "é\\"" \\newline #{1/2} #a/b ##NaN ^:m nil] ; c\r\n:type :invoke :process 12 :f :write}',
  ],
  ['edn', '[', '#a.Op {:type :invoke, :process 12, :f :write, :value 123} [13 :invoke :write 12] #_ [1]]'],
  ['txt', '0 :invoke :write [', '12 "é"]\r\n0 :ok :write nil'],
])('%s is read the same when a record is cut at each of its bytes: %#', async (format, start, rest) => {
  const bytes = Buffer.from(start + ' '.repeat(5000) + rest);
  const whole = await operationsIn(bytes, { format });
  expect(whole).not.toEqual([]);
  for (let at = 5000; at < bytes.length; at++) {
    expect([...(await loadHistory([bytes.subarray(0, at), bytes.subarray(at)], { format }))]).toEqual(whole);
  }
});

function damages(most) {
  const inserts = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc
      .constantFrom(...'"\\{}[](),:;#^ \n\r\t0-.e', '#_', '#{', 'nil', 'null', '\\u', '')
      .map((text) => Buffer.from(text)),
  );
  const edit = fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 20, 1e6), inserts);
  return fc.array(edit, { maxLength: most }).map(
    (edits) => (original) =>
      edits.reduce((bytes, [place, removed, inserted]) => {
        const at = place % (bytes.length + 1);
        return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
      }, original),
  );
}

test('damaged input gives a verdict or an input error', async () => {
  const native = ({ operations }) => [...nativeText(historyOf(operations), { model: 'register' })].join('');
  const writers = fc.constantFrom(
    native,
    ...WRITERS.map(
      ([, write]) =>
        ({ events }) =>
          write(events, ''),
    ),
  );
  const options = fc.record({
    model: fc.constantFrom('register', 'register', 'kv', 'set', 'multi-register', undefined),
    independent: fc.constantFrom(false, false, true),
    format: fc.constantFrom(...Array(9).fill(undefined), 'native', 'edn', 'json', 'txt', 'log'),
  });
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(runs, writers, damages(4), deliveries, options, async (run, write, damage, { pack }, options) => {
      const outcome = await read(damage(pack(write(run))), options)
        .then((history) => check(options.model ?? 'register', history).verdict)
        .catch((error) => (error.name === 'InputError' ? 'refused' : Promise.reject(error)));
      seen.add(outcome);
    }),
    { ...settings, numRuns: 10 * RUNS },
  );
  expect([...seen].sort()).toEqual(['linearizable', 'refused', 'violation']);
});
