import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Budget } from '../../checkers/budget.js';
import { checkHistory } from '../../checkers/check.js';
import { historyOf } from '../../checkers/history/history-builder.js';
import { builtInModel } from '../../checkers/models/built-in.js';
import { assertFailsAlone, assertSameVerdict, assertTrueAlternatives } from './support/agreement.js';
import { FLAVOURS, histories, runs } from './support/histories.js';

describe.each(FLAVOURS)('%s, against the brute-force oracle', (flavour) => {
  const shapes = [
    ['short histories', 600, {}],
    ['longer histories', 100, { length: 24, processes: 3, crashes: 6, spoils: 2 }],
  ];
  test.each(shapes)('%s', (_, count, shape) => {
    const verdicts = new Set();
    fc.assert(
      fc.property(histories(flavour, shape), ({ model, options, spec, ops }) => {
        const result = checkHistory(builtInModel(model, options), historyOf(ops), new Budget());
        verdicts.add(result.verdict);
        const culprit = assertSameVerdict(result, spec, ops);
        if (!culprit) return;
        assertFailsAlone(result, spec, ops);
        assertTrueAlternatives(result, spec, ops, culprit);
      }),
      runs(count),
    );
    expect(verdicts).toEqual(new Set(['linearizable', 'violation']));
  });
});
