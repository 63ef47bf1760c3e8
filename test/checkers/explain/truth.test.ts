import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assertSameVerdict, assertTrueAlternatives } from '../support/agreement.js';
import { checked, hardCounter, inSequence } from '../support/checked.js';
import { FLAVOURS, histories, runs } from '../support/histories.js';
import { culpritOf, isLinearizable } from '../support/oracle.js';

/** A result of the wrong type leaves more than one that could be legal. */
function withNullResult(ops, place) {
  const answered = ops.filter(({ result }) => typeof result === 'boolean');
  return ops.map((op) => (op === answered[place % answered.length] ? { ...op, result: null } : op));
}

describe('against the brute-force oracle', () => {
  test.each(FLAVOURS)('a counterexample of %s fails where the history does, and no sooner', (flavour) => {
    let compared = 0;
    fc.assert(
      fc.property(histories(flavour), (history) => {
        const { culprit, counterexample, starts, reasons } = checked(history);
        if (!culprit || starts || reasons) return;
        const chosen = history.ops.filter((op) => counterexample.some(({ line }) => line === op.line));
        expect(culpritOf(history.spec, chosen)?.line).toBe(culprit.line);
        compared++;
      }),
      runs(flavour.startsWith('set ') ? 500 : 100),
    );
    expect(compared).toBeGreaterThan(2);
  });

  test.each(['set whole', 'set size'])('what is listed as legal for one key of a %s is so for all', (flavour) => {
    fc.assert(
      fc.property(histories(flavour, { spoils: 0, stalls: 30 }), fc.nat(), (history, place) => {
        const ops = withNullResult(history.ops, place);
        const result = checked({ ...history, ops });
        const culprit = assertSameVerdict(result, history.spec, ops);
        if (culprit) assertTrueAlternatives(result, history.spec, ops, culprit);
      }),
      runs(500),
    );
  });

  test.each(['kv', 'set'])('the failed keys of a %s are those that fail alone', (flavour) => {
    let several = 0;
    fc.assert(
      fc.property(histories(flavour, { length: 20, spoils: 6 }), (history) => {
        const fails = (key) =>
          !isLinearizable(
            history.spec,
            history.ops.filter(({ args }) => args[0] === key),
          );
        const failing = [0, 1, 2].filter(fails);
        expect(checked(history).failedKeys ?? []).toEqual(failing);
        if (failing.length > 1) several++;
      }),
      runs(100),
    );
    expect(several).toBeGreaterThan(5);
  });
});

test('independent objects are the failed keys, and one that is too hard is left out with a warning', () => {
  const stale = (object, start) => inSequence([['read', [], 1]], start).map((op) => ({ ...op, object }));
  const ops = [...stale('b', 0), ...stale(7, 10), ...hardCounter(40, 20, { object: 'hard' })];
  expect(checked({ model: 'counter', ops })).toMatchObject({
    failedKeys: [7, 'b'],
    warnings: [expect.stringContaining('more may fail')],
  });
});
