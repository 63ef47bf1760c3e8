import { expect, test } from 'vitest';
import { parseValue } from '../../src/formats/parse-value.js';
import { callsIn, edn, operationsIn, read } from './support.js';

const writesOf = (...values) => edn(...values.map((value, process) => `${process} invoke write ${value}`));

test.each([
  ['nil', null],
  ['false', false],
  ['-12', -12],
  ['+12N', 12],
  ['9007199254740993', 9007199254740993n],
  ['0x1F', 31],
  ['1.50M', 1.5],
  ['1E+3M', 1000],
  ['0.10000000000000000001M', { '#decimal': '10000000000000000001e-20' }],
  ['-2/6', { '#ratio': [-1, 3] }],
  ['4/2', 2],
  ['##Inf', { '#printed': '##Inf' }],
  ['"a\\"\\n\\u00e9;\nb"', 'a"\né;\nb'],
  ['[\\a \\newline \\} \\" \\u00e9 \\\\]', ['a', '\n', '}', '"', 'é', '\\']],
  [':a.b/c', 'a.b/c'],
  ['(1 #_2 #_ #_ 3 4 5 ; six ]\n ^{:a 1} [7] #_8)', [1, 5, [7]]],
  ['#{2 :a 1}', { '#set': [1, 2, 'a'] }],
  ['{:a "a", "b" nil}', { a: 'a', b: null }],
  [
    '{2 :b, 1 :a}',
    {
      '#map': [
        [1, 'a'],
        [2, 'b'],
      ],
    },
  ],
  ['#:n{:a 1, :m/b 2, :_/c 3}', { 'n/a': 1, 'm/b': 2, c: 3 }],
  ['#inst "2020-01-01T00:00:00Z"', { '#inst': '2020-01-01T00:00:00Z' }],
  ['#my.Record{:a 1}', { '#my.Record': { a: 1 } }],
  ['#object[java.net.URI 0x5e9f23b4 "a:b"]', { '#object': ['java.net.URI', 'a:b'] }],
  ['#<Atom@1f: {:a "]>', { '#printed': '#<Atom@1f: {:a "]>' }],
  ['#"a\\d"', { '#printed': '#"a\\d"' }],
  ["#'clojure.core/inc", { '#printed': "#'clojure.core/inc" }],
])('%s is read, and can be passed over', async (text, value) => {
  expect(await callsIn(writesOf(text))).toEqual([['write', [value]]]);
  const late = `{:error ${text}, :value ${text}, :type :invoke, :process 0, :f :write}`;
  expect(await callsIn(late)).toEqual([['write', [value]]]);
});

test('different values stay different', async () => {
  const values = [
    ':a',
    '"a"',
    'a',
    '\\a',
    '1',
    '"1"',
    ':1',
    '1/2',
    '"1/2"',
    '[1]',
    '#{1}',
    '{"#set" [1]}',
    '{1 1}',
    '{"1" 1}',
    '{:1 1}',
  ];
  const history = await read(writesOf(...values, ...values));
  expect(new Set(history.columns.args).size).toBe(values.length);
});

test.each([
  ['#{[2] [1] {:b 1}}', '#{{:b 1} [1] [2]}'],
  ['{:a 1 :b 2}', '{:b 2, :a 1}'],
  ['{[1] 1, 2 2}', '{2 2, [1] 1}'],
  ['(1 2)', '[1 2N]'],
  ['#object[A 0x1 "a"]', '#object[A 0x2 "a"]'],
])('%s equals %s', async (a, b) => {
  expect(new Set((await read(writesOf(a, b))).columns.args).size).toBe(1);
});

const [CALL, OK] = edn('0 invoke write 1', '0 ok write 1').split('\n');

test.each([
  `[${CALL}\n ${OK}]`,
  `(${CALL},\n ${OK})`,
  `[${CALL} ; ] {\n ${OK} #_ ${OK}]`,
  `#_{:a 1} #jepsen.history.Op${CALL}\n#knossos.op.Op ${OK}`,
  `#:op${CALL}\n{:op/process 0, :op/type :ok, :op/f :write, :op/value 1}`,
  `${CALL}\n{:error/type :none, :process 0,\n :type :ok, :db/value 3, :value 1, :f :write, :typed 1}`,
  '{"process" 0 "type" "invoke" "f" "write" "value" 1}\n{"process" 0 "type" "ok" "f" "write" "value" 1}',
  '[0 :invoke :write 1]\n[0 :ok :write 1 :more]',
  '[[0 :invoke :write 1]\n [0 :ok :write 1]]',
])('reads the layout %j', async (text) => {
  expect(await operationsIn(text)).toEqual([
    { process: 0, f: 'write', args: [1], result: null, call: 0, return: 1, line: 2 },
  ]);
});

test.each([
  [`${CALL}\n{:process 0, :type :ok`, /^line 2: cut off/],
  [`${CALL}\n{:process 0, :type :ok\n${OK}`, /^line 2: cut off or damaged/],
  [`${CALL}\n#jepsen.history.O`, /^line 2: cut off/],
  [`[${CALL}\n${OK}`, /^line 2: cut off: the bracket that opens on line 1/],
  [`[${CALL}\n${OK})`, /^line 2: expected an event/],
  [`${CALL}\n{:a "x\ny"}`, /^line 2: .*no "type"/],
  [`${edn('0 invoke write "x\ny"')}oops`, /^line 3: expected an event/],
  [edn('0 invoke write {:a}'), /^line 1: a map has a key without a value/],
  [edn('0 invoke write 1x'), /^line 1: 1x is not a number/],
  [edn('0 invoke write 1/0'), /^line 1: 1\/0 is not a number/],
  [edn('0 invoke write 1, :value 2'), /^line 1: "value" is given twice/],
  [edn('0 invkoe write 1'), /^line 1: .*Did you mean "invoke"/],
  ['; nothing\n', /empty/],
])('refuses %j', async (text, message) => {
  await expect(read(text)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

test.each([
  ['0', 0],
  ['""', ''],
  ['', ''],
  ['9007199254740993', 9007199254740993n],
  ['{"x":[null]}', { x: [null] }],
  ['{:x 0, :y nil}', { x: 0, y: null }],
  ['#{1 2}', [1, 2]],
  ['nil', null],
  ['two words', 'two words'],
  ['1 2', '1 2'],
  ['{"x":0', undefined],
  ['{"x":0,}', undefined],
  ["{'x': 0}", undefined],
  ['{x:0,y:0}', undefined],
])('a value typed as %j', async (text, value) => {
  expect(await parseValue(text)).toEqual(value);
});
