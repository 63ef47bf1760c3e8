import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assertFailsAlone, assertSameVerdict, assertTrueAlternatives } from '../support/agreement.js';
import { checked } from '../support/checked.js';
import { histories, runs } from '../support/histories.js';
import { isLinearizable } from '../support/oracle.js';
import { specificationOf } from '../support/specifications.js';

const LONG = { length: 110, processes: 3, crashes: 1, stalls: 3, spoils: 2, unique: false };

test.each(['counter', 'set size', 'multi-register'])('a folded %s counterexample fails from each start', (flavour) => {
  let folded = 0;
  fc.assert(
    fc.property(histories(flavour, LONG), (history) => {
      const { model, options, spec, ops } = history;
      const result = checked(history);
      const culprit = assertSameVerdict(result, spec, ops);
      if (!culprit) return;
      assertTrueAlternatives(result, spec, ops, culprit);
      const chosen = assertFailsAlone(result, spec, ops);
      if (!Array.isArray(result.starts)) return;
      folded++;
      for (const { state, applied } of result.starts) {
        const left = chosen.filter((_, index) => !applied.includes(index));
        expect(isLinearizable(specificationOf(model, { ...options, init: state }), left)).toBe(false);
      }
    }),
    runs(25),
  );
  expect(folded).toBeGreaterThan(3);
});

test('a register counterexample that starts anywhere fails from every state', () => {
  let folded = 0;
  fc.assert(
    fc.property(histories('register', LONG), (history) => {
      const result = checked(history);
      const culprit = assertSameVerdict(result, history.spec, history.ops);
      if (!culprit) return;
      assertTrueAlternatives(result, history.spec, history.ops, culprit);
      const chosen = assertFailsAlone(result, history.spec, history.ops);
      if (result.starts !== 'any') return;
      folded++;
      for (const init of [null, 0, 1, 2])
        expect(isLinearizable(specificationOf('register', { init }), chosen)).toBe(false);
    }),
    runs(30),
  );
  expect(folded).toBeGreaterThan(2);
});

test.each(['set whole', 'set versions', 'kv append', 'set', 'mutex'])(
  'a long %s history gets a short, true explanation',
  (flavour) => {
    fc.assert(
      fc.property(histories(flavour, LONG), (history) => {
        const result = checked(history);
        const culprit = assertSameVerdict(result, history.spec, history.ops);
        if (!culprit) return;
        assertTrueAlternatives(result, history.spec, history.ops, culprit);
        const known = assertFailsAlone(result, history.spec, history.ops).filter((op) => op.return !== undefined);
        expect(known.length).toBeLessThanOrEqual(25);
      }),
      runs(15),
    );
  },
);
