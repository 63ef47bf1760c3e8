import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { historyOf } from '../../checkers/history/history-builder.js';
import { loadHistory } from '../../src/formats/load-history.js';
import { writeHistory } from '../../src/formats/write-history.js';
import { check, models, readHistory } from '../../src/index.js';
import { scratchFolders } from '../support/scratch.js';
import { callsIn, jsonLines, operationsIn, read } from './support.js';

const folderOf = scratchFolders();
const header = { linpoint: 1, model: 'register' };
const write = { process: 0, f: 'write', args: [1], call: 1, return: 2 };
const HEADER = jsonLines(header);
const WRITE = jsonLines(write);

describe('reading', () => {
  test('gives the header and the operations, with their lines', async () => {
    const history = await read(`${jsonLines({ ...header, init: [1], note: 'x' }, write)}\n{"f":"read","call":3}`);
    expect(history.header).toEqual({ model: 'register', init: [1], note: 'x' });
    expect([...history]).toEqual([
      { ...write, result: null, line: 2 },
      { process: null, f: 'read', args: [], call: 3, line: 4 },
    ]);
  });

  test.each([
    ['one array', JSON.stringify([header, write])],
    ['a pretty-printed array', JSON.stringify([header, write], null, 2)],
    ['pretty-printed objects', [header, write].map((record) => JSON.stringify(record, null, '\t')).join('\n')],
    ['the header last', WRITE + HEADER],
    ['the header twice', HEADER + WRITE + HEADER],
    ['a header without a version', `{"model":"register"}\n${WRITE}`],
    ['fields in capitals', `${HEADER}{"Process":0,"F":"write","ARGS":[1],"Call":1,"Return":2}`],
    ['times as strings', `${HEADER}{"process":0,"f":"write","args":[1],"call":"1","return":"2"}`],
    ['other spellings of numbers', `${HEADER}{"process":0,"f":"\\u0077rite","args":[1.0],"call":0.1e1,"return":2.00}`],
  ])('takes %s', async (_, text) => {
    const history = await read(text);
    expect(history.header).toEqual({ model: 'register' });
    expect([...history]).toMatchObject([write]);
  });

  test('keeps 64-bit integers and long fractions exact', async () => {
    const text = '{"f":"a","args":[9007199254740993,-9223372036854775808,1.8446744073709551615e19,1073741824],';
    const [operation] = await operationsIn(`${text}"call":1766160000.000000001,"return":1766160000000000001}`);
    expect(operation).toMatchObject({
      args: [9007199254740993n, -9223372036854775808n, 18446744073709551615n, 2 ** 30],
      call: '1766160000.000000001',
      return: 1766160000000000001n,
    });
  });

  test('a null return is an unknown outcome', async () => {
    expect(await callsIn('{"f":"a","result":1,"call":1,"return":null}')).toEqual([['a', []]]);
  });

  test('"object" splits the history only if the header or the caller says so', async () => {
    const line = jsonLines({ ...write, object: 'a' });
    expect(await operationsIn(HEADER + line)).toMatchObject([{ annotations: { object: 'a' } }]);
    expect((await operationsIn(HEADER + line))[0]).not.toHaveProperty('object');
    expect(await operationsIn(jsonLines({ ...header, independent: true }) + line)).toMatchObject([{ object: 'a' }]);
    expect(await operationsIn(line, { independent: true })).toMatchObject([{ object: 'a' }]);
    expect((await read(WRITE, { independent: true })).warnings).toEqual([expect.stringContaining('changes nothing')]);
  });

  test('nilRead makes only a read of null unknown', async () => {
    const text = jsonLines(write, { ...write, f: 'read', args: [] }, { ...write, f: 'read', args: [], result: 0 });
    expect(await callsIn(text, { nilRead: 'unknown' })).toEqual([
      ['write', [1], null],
      ['read', []],
      ['read', [], 0],
    ]);
  });

  test('warns of an annotation that looks like a mistyped field', async () => {
    const { warnings } = await read('{"f":"read","reslut":1,"call":1,"return":2}');
    expect(warnings).toEqual([expect.stringMatching(/Line 1: "reslut".*"result"/)]);
  });

  test.each([
    ['', /file is empty/],
    [' \r\n\n', /file is empty/],
    ['[]', /empty/],
    [HEADER, /empty/],
    [`${HEADER}{"process":0,"f":"wri`, /^line 2: cut off/],
    [`${HEADER}{"process":0,"f":"wri\n${WRITE}`, /^line 2: cut off/],
    [`${HEADER}{"process":0,\n${WRITE}`, /^line 2: cut off or damaged.*on line 3/],
    [`${HEADER}{"f":"a","call":1,"return":2`, /^line 2: cut off/],
    [`${HEADER}{"f":"a","call":1,"result":tr`, /^line 2: cut off/],
    [`[\n${HEADER},${WRITE}`, /^line 3: cut off: the array that opens on line 1/],
    [`${HEADER}${WRITE}oops`, /^line 3: expected a JSON object, but found "oops"/],
    [`title\n${WRITE}`, /^line 1: expected a JSON object/],
    [`${HEADER}{"f":"a","call":5,"return":2}`, /^line 2: "return" \(2\) is before "call" \(5\)/],
    [`${HEADER}{"f":"a","return":2}`, /^line 2: "call" is missing: a completion without a call/],
    [`${HEADER}{"call":2}`, /^line 2: "f" is missing/],
    [`${HEADER}{"f":3,"call":2}`, /^line 2: "f" must be/],
    [`${HEADER}{"f":"a","args":3,"call":2}`, /^line 2: "args" must be a list/],
    [`${HEADER}{"f":"a","call":"noon"}`, /^line 2: a time must be a number, not "noon"/],
    [`${HEADER}{"f":"a","call":1,"call":2}`, /^line 2: "call" is given twice/],
    [`${HEADER}{"f":"a","args":[{"k":1,"k":2}],"call":1}`, /^line 2: the key "k" is given twice/],
    [`${HEADER}{"f":"a","args":[NaN],"call":1}`, /^line 2: expected a JSON value/],
    [`${HEADER}{"f":"a","args":[1,],"call":1}`, /^line 2: expected a JSON value/],
    [`${HEADER}{"f":"a\\x","call":1}`, /^line 2: .*unknown escape/],
    [`${HEADER}{"f":"a","call":1,"retrun":2}`, /^line 2: "return" is missing.*"retrun"/],
    [`{"linpoint":2,"model":7}\n${WRITE}`, /^line 1: .*version 2/],
    [`{"linpoint":1,"model":7}\n${WRITE}`, /^line 1: the header's "model"/],
    [`{"linpoint":1,"capacity":-1}\n${WRITE}`, /^line 1: the header's "capacity"/],
    [`${HEADER}${WRITE}{"linpoint":1,"model":"set"}`, /^line 3: a second header/],
  ])('refuses %j', async (text, message) => {
    await expect(read(text)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  });
});

describe('writing', () => {
  test('keeps unknown fields, and puts operation n on line n + 2', async () => {
    const text = jsonLines(
      { ...header, run: { seed: 1 } },
      { ...write, node: 'n1', line: 70 },
      { ...write, result: [] },
    );
    const folder = folderOf();
    writeHistory(join(folder, 'new/h.jsonl'), await read(`\n\n${text}`));
    const parsed = (lines) =>
      lines
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    expect(parsed(readFileSync(join(folder, 'new/h.jsonl'), 'utf8'))).toEqual(parsed(text));
    expect(readdirSync(join(folder, 'new'))).toEqual(['h.jsonl']);
  });

  test('a history without operations can be read back', async () => {
    const path = join(folderOf(), 'h.jsonl');
    writeHistory(path, historyOf([]), { model: 'set' });
    expect(await loadHistory(path)).toMatchObject({ length: 0, header: { model: 'set' } });
  });

  test('never replaces code', () => {
    const path = join(folderOf({ 'queue.ts': 'mine' }), 'queue.ts');
    expect(() => writeHistory(path, historyOf([write]))).toThrow(/would replace code/);
    expect(readFileSync(path, 'utf8')).toBe('mine');
  });

  test('a failure leaves the old file, and nothing else', () => {
    const folder = folderOf({ 'h.jsonl': 'old' });
    const history = historyOf([write]);
    history.argCount = () => expect.fail('broken');
    expect(() => writeHistory(join(folder, 'h.jsonl'), history)).toThrow('broken');
    expect(readdirSync(folder)).toEqual(['h.jsonl']);
    expect(readFileSync(join(folder, 'h.jsonl'), 'utf8')).toBe('old');
    expect(() => writeHistory(folder, historyOf([write]))).toThrow(/cannot write .*it is a folder/);
  });
});

test('what readHistory gives can be checked as it is, or as plain operations', async () => {
  const folder = folderOf({ 'é h': jsonLines(write, { process: 1, f: 'read', result: 2, call: 3, return: 4 }) });
  const history = await readHistory(join(folder, 'é h'));
  for (const input of [history, [...history]]) expect(check(models.register(), input).culprit).toEqual(history.at(-1));
  expect(history.at(2)).toBeUndefined();
  expect(() => check('register', readHistory(join(folder, 'é h')))).toThrow(/await/);
  await expect(readHistory(join(folder, 'none'))).rejects.toThrow(/no such file/);
  await expect(readHistory(folder, { format: 'end' })).rejects.toThrow(/Did you mean "edn"/);
});
