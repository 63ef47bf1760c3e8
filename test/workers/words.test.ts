import fc from 'fast-check';
import { expect, test } from 'vitest';
import { whatWasNotJson } from '../../src/subject/not-json.js';
import { doubled, sharedWords, WordReader, WordWriter } from '../../src/workers/words.js';

function roundTrip(value) {
  const writer = new WordWriter(sharedWords(1), doubled);
  writer.value(value);
  const reader = new WordReader(writer.words);
  const copy = reader.value();
  expect(reader.at).toBe(writer.length);
  return copy;
}

test('JSON comes back as it went in', () => {
  const json = fc.jsonValue({ maxDepth: 5, stringUnit: 'binary' }).map((value) => JSON.parse(JSON.stringify(value)));
  fc.assert(
    fc.property(fc.oneof(json, fc.bigInt(), fc.maxSafeInteger()), (value) => {
      expect(roundTrip(value)).toEqual(value);
    }),
    { seed: 1, numRuns: 300 },
  );
  const long = '\ud800é'.repeat(10_001);
  expect(roundTrip(long)).toBe(long);
});

test('a typed array is a list, and what JSON cannot hold is named', () => {
  const cycle = {};
  cycle.self = cycle;
  expect(roundTrip(Uint8Array.of(1, 2))).toEqual([1, 2]);
  expect([Number.NaN, new Set(), () => 1].map(roundTrip).map(whatWasNotJson)).toEqual(['NaN', 'Set', 'function']);
  expect(JSON.stringify(roundTrip(cycle))).toContain('a cycle');
});
