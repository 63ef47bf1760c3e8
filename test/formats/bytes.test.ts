import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { Budget } from '../../checkers/budget.js';
import { loadHistory } from '../../src/formats/load-history.js';
import { callsIn, cut, edn, jsonLines, operationsIn, read } from './support.js';

vi.mock('../../src/formats/limits.js', async (real) => ({
  ...(await real()),
  MAX_RECORD_BYTES: 2 ** 20,
  MAX_OTHER_LINES: 1000,
  FREE_EXPANSION_BYTES: 2 ** 22,
}));

const TEXT = 'é€😀';
const SAMPLES = {
  native: jsonLines({ linpoint: 1 }, { process: 0, f: 'write', args: [TEXT], call: 0, return: 1 }),
  edn: edn(`0 invoke write "${TEXT}"`, `0 ok write "${TEXT}"`),
  json: jsonLines(...['invoke', 'ok'].map((type) => ({ process: 0, type, f: 'write', value: TEXT }))),
  txt: `0\t:invoke\t:write\t"${TEXT}"\n0\t:ok\t:write\t"${TEXT}"\n`,
  log: `INFO  jepsen.util - 0\t:invoke\t:write\t"${TEXT}"\nINFO  jepsen.util - 0\t:ok\t:write\t"${TEXT}"\n`,
};
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);
const SAVED = {
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'with a mark on each line': (text) => text.replace(/^(?=.)/gm, '\ufeff'),
  'by PowerShell': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'in UTF-16 without a mark': utf16,
  'in big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'in UTF-32': (text) => utf32(`\ufeff${text}`),
  'in big-endian UTF-32': (text) => utf32(text).swap32(),
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'with spaces around lines': (text) => text.replace(/^.+$/gm, '  $& \t'),
  'with spaces for tabs': (text) => text.replaceAll('\t', '    '),
  'without a last newline': (text) => text.trimEnd(),
  'with gzip': (text) => gzipSync(text),
  'as two gzip members': (text) => Buffer.concat([gzipSync(text.slice(0, 9)), gzipSync(text.slice(9))]),
  'in UTF-16 with gzip': (text) => gzipSync(utf16(`\ufeff${text}`)),
};

describe.each(Object.entries(SAMPLES))('%s', (_, text) => {
  const expected = { process: 0, f: 'write', args: [TEXT], result: null, call: 0, return: 1, line: 2 };

  test.each(Object.entries(SAVED))('saved %s, and read a byte at a time', async (_, save) => {
    expect([...(await loadHistory(cut(Buffer.from(save(text)), [1])))]).toEqual([expected]);
  });

  test('blank lines count as lines', async () => {
    const spaced = '\r\n'.repeat(50_000) + text.replaceAll('\n', '\n \n');
    expect([...(await loadHistory(cut(Buffer.from(spaced), [4097])))]).toEqual([{ ...expected, line: 50_003 }]);
  });
});

describe('bytes that are not text', () => {
  const written = (texts) => `{"f":"a","args":["${texts.join('","')}"],"call":1}`;

  test('stay different from each other and from all text', async () => {
    const texts = [
      '\xff',
      '\xfe',
      '\xe9',
      '\xc3\xa9',
      '\xef\xbf\xbd',
      '\xc3',
      '\xed\xb3\xbf',
      '\xc0\xaf',
      '/',
      '\xe2\x82',
    ];
    const history = await read(Buffer.from(written([...texts, '\xff']), 'latin1'));
    expect(new Set(history.argsOf(0)).size).toBe(texts.length);
    expect(history.warnings).toEqual([expect.stringContaining('not valid UTF-8')]);
  });

  test('stay different in UTF-16', async () => {
    const history = await read(utf16(written(['\ud800', '\ud801', '\udcff', '\ufffd', '\ud800'])));
    expect(new Set(history.argsOf(0)).size).toBe(4);
  });

  test('are refused beside an escape that they could be taken for', async () => {
    await expect(read(Buffer.from(written(['\xff', '\\udcff']), 'latin1'))).rejects.toThrow(/^line 1: .*not UTF-8/);
    expect(await callsIn(written(['\\udcff', '\\ud83d\\ude00']))).toEqual([['a', ['\udcff', '😀']]]);
  });
});

test.each([
  [gzipSync(SAMPLES.native).subarray(0, -10), /gzip data is cut off/],
  [gzipSync(SAMPLES.native).fill(0xff, 12, 20), /gzip data is damaged/],
  [gzipSync(gzipSync(gzipSync(SAMPLES.native))), /gzip more than 2 times/],
  [Buffer.concat([utf16(SAMPLES.native), Buffer.from('x')]), /UTF-16 text is cut off/],
  [Buffer.from('PK\x03\x04....'), /zip archive/],
  [Buffer.from('JEPSEN\0\0\0\x01'), /test\.jepsen/],
  [Buffer.from('name,age\nAda,36\n'), /no format that linpoint reads/],
])('says what is wrong with the bytes: %#', async (bytes, message) => {
  await expect(read(bytes)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

describe('limits', () => {
  function* endless(start, filler) {
    yield Buffer.from(start);
    for (const chunk = Buffer.from(filler.repeat(1 << 16)); ; ) yield chunk;
  }

  test.each([
    [`${SAMPLES.native}{"f":"`, 'x'],
    [`${SAMPLES.native}{"args":[`, '1,'],
    [`${SAMPLES.edn}{:value [`, '1 '],
    [`${SAMPLES.edn};`, 'x'],
    [SAMPLES.log, 'x'],
  ])('an endless record is refused: %#', async (start, filler) => {
    await expect(loadHistory(endless(start, filler))).rejects.toThrow(/^line 3: .*longer than the limit/);
  });

  test.each([
    ['{"f":"a","args":', '['],
    ['{"type":"info","f":"a","x":', '{"k":'],
    ['{:type :invoke, :value ', '('],
    ['{:type :invoke, :error ', '['],
    ['{:type :invoke, :value ', '#a '],
    ['{:type :invoke, :value ', '#_'],
    ['{:type :invoke, :value ', '^'],
    ['{:type :invoke, :value ', '#:a{:b '],
    ['[[{:type :info, :process :nemesis}', '['],
  ])('deep nesting is refused: %s%s', async (start, filler) => {
    await expect(loadHistory(endless(start, filler))).rejects.toThrow(/^line 1: .*nested deeper than the limit/);
  });

  test('nesting up to the limit is read', async () => {
    const [{ result }] = await operationsIn(
      `{"f":"a","call":1,"return":1,"result":${'['.repeat(256)}7${']'.repeat(256)}}`,
    );
    expect(result.flat(Infinity)).toEqual([7]);
  });

  test.each(['9'.repeat(2000), '1e999999999'])('a huge number is refused: %#', async (number) => {
    await expect(read(`{"f":"a","args":[${number}],"call":1}`)).rejects.toThrow(/^line 1: a number .*limit/);
  });

  test('an endless log without events is refused', async () => {
    await expect(loadHistory(endless(SAMPLES.log, 'noise\n'))).rejects.toThrow(/^line 1003: .*no event/);
  });

  test('gzip that expands without measure is refused', async () => {
    await expect(read(gzipSync(Buffer.alloc(2 ** 23, '\n')))).rejects.toThrow(/expands past the limit/);
  });

  test('the deadline ends an endless file, and the wait for a silent one', async () => {
    const silent = new PassThrough();
    for (const source of [endless(SAMPLES.native, '\n'), silent]) {
      await expect(loadHistory(source, {}, new Budget({ timeout: 20 }))).rejects.toMatchObject({ reason: 'timeout' });
    }
    expect(silent.destroyed).toBe(true);
  });

  test('a stream is closed when its content is refused', async () => {
    const stream = new PassThrough();
    stream.write(`${SAMPLES.native}oops${' '.repeat(1 << 17)}`);
    await expect(loadHistory(stream)).rejects.toThrow(/line 3/);
    expect(stream.destroyed).toBe(true);
  });
});
