import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../../checkers/budget.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { jsonText } from '../../../checkers/history/json-text.js';
import { Values } from '../../../checkers/history/values.js';

const settings = { seed: 2, numRuns: 300 };

/** A time, as a count of 10^-20 and in one of its spellings. */
const times = fc
  .tuple(
    fc.constantFrom(0n, 1n, -1n, 10n ** 15n - 1n, 10n ** 15n, 2n ** 53n, 2n ** 64n, -(2n ** 63n)),
    fc.bigInt({ min: -2n, max: 2n }),
    fc.constantFrom(1n, 10n ** 5n, 10n ** 19n, 10n ** 20n),
    fc.nat(2),
  )
  .map(([whole, steps, step, spelling]) => {
    const count = whole * 10n ** 20n + steps * step;
    const digits = String(count < 0n ? -count : count).padStart(21, '0');
    const decimal = `${count < 0n ? '-' : ''}${digits.slice(0, -20)}.${digits.slice(-20)}`;
    const native = count % 10n ** 20n === 0n ? count / 10n ** 20n : decimal;
    return {
      count,
      time: [
        decimal,
        `${count}e-20`,
        Math.abs(Number(native)) < 2 ** 53 && typeof native === 'bigint' ? Number(native) : native,
      ][spelling],
    };
  });

test('one operation precedes another exactly when it returns before the other is called', () => {
  const intervals = fc.array(fc.tuple(times, times), { maxLength: 40 });
  fc.assert(
    fc.property(intervals, (pairs) => {
      const sorted = pairs.map(([a, b]) => (a.count <= b.count ? [a, b] : [b, a]));
      const built = historyOf(sorted.map(([call, end]) => ({ f: 'f', call: call.time, return: end.time })));
      const expected = sorted.map(([, end]) => sorted.map(([call]) => end.count < call.count));
      for (const history of [built, historyOf(built)]) {
        expect(sorted.map((_, a) => sorted.map((_, b) => history.return[a] < history.call[b]))).toEqual(expected);
      }
    }),
    settings,
  );
});

test('ids are equal exactly when values are, and their order does not depend on arrival', () => {
  const canonical = (value) =>
    JSON.stringify(value, (_, item) =>
      item && typeof item === 'object' && !Array.isArray(item)
        ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
        : item,
    );
  const small = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(null, true, 0, -0, 1, '1', 1.5, 2 ** 30, -(2 ** 30), 2 ** 52, 'a'),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('a', 'b', '__proto__'), tie('value')),
    ),
  })).value;
  fc.assert(
    fc.property(fc.array(small, { size: 'medium' }), (items) => {
      const [forwards, backwards] = [items, items.toReversed()].map((list) => {
        const values = new Values(new Budget());
        const ids = [...new Set(list.map((item) => values.intern(item)))];
        return ids.sort((a, b) => values.compare(a, b)).map((id) => canonical(values.get(id)));
      });
      expect(forwards).toEqual(backwards);
      expect(forwards.toSorted()).toEqual([...new Set(items.map(canonical))].sort());
    }),
    settings,
  );
});

test.each([
  [null, /operation 0: an operation must be an object/],
  [{ call: 1 }, /"f" must be/],
  [{ f: 'f' }, /"call" is missing/],
  [{ f: 'f', call: Number.NaN }, /a time must be a number/],
  [{ f: 'f', call: '1e31' }, /more than 30 digits/],
  [{ f: 'f', call: 2, return: 1, line: 7 }, /line 7: "return"/],
  [{ f: 'f', call: 1, args: [new Map()] }, /Map is not a JSON value/],
  [{ f: 'f', call: 1, args: [new (class Sealed {})()] }, /Sealed is not a JSON value/],
])('refuses the operation %o', (operation, message) => {
  expect(() => historyOf([operation])).toThrow(message);
});

test('columns that appear late keep their places as the history grows', () => {
  const operations = Array.from({ length: 100 }, (_, call) => ({ process: 0, f: 'f', args: [call], call }));
  const history = historyOf(operations.map((operation, at) => (at === 20 ? { ...operation, object: 'x' } : operation)));
  expect([...history]).toEqual(operations.map((operation, at) => ({ ...operation, object: at === 20 ? 'x' : null })));
});

test('very long strings are stored once each', () => {
  const values = new Values(new Budget());
  const texts = ['a', 'b', 'a'].map((end) => 'x'.repeat(20_000) + end);
  const ids = texts.map((text) => values.string(text));
  expect([new Set(ids).size, ids.map((id) => values.get(id))]).toEqual([2, texts]);
});

test('jsonText writes a bigint as digits', () => {
  expect(jsonText({ a: [2n ** 64n, undefined], b: undefined, c: '"' })).toBe(
    '{"a":[18446744073709551616,null],"c":"\\""}',
  );
});
