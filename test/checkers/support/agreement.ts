import assert from 'node:assert/strict';
import { culpritOf, isLinearizable, legalResults, wouldBeLegal } from './oracle.js';

/** Holds the checker's verdict and culprit against the oracle's. Returns the culprit, if there is one. */
export function assertSameVerdict(result, spec, ops) {
  const culprit = culpritOf(spec, ops);
  assert.equal(result.verdict, culprit ? 'violation' : 'linearizable');
  assert.equal(result.culprit?.line, culprit?.line, 'the culprit');
  return culprit;
}

/** Everything that is listed as legal is, and a list that says it is complete is. */
export function assertTrueAlternatives({ alternatives }, spec, ops, culprit) {
  for (const result of alternatives.results) {
    assert.ok(wouldBeLegal(spec, ops, culprit, result), `${JSON.stringify(result)} is listed as legal`);
  }
  if (!alternatives.complete) return;
  assert.deepEqual(
    new Set(alternatives.results.map((result) => JSON.stringify(result))),
    legalResults(spec, ops, culprit),
  );
}

/** The counterexample is made of the history's operations, holds the culprit, and fails from the first state. */
export function assertFailsAlone({ counterexample, culprit, starts }, spec, ops) {
  const chosen = counterexample.map(({ line }) => ops.find((op) => op.line === line));
  assert.equal(new Set(chosen).size, counterexample.length);
  assert.ok(chosen.some(({ line }) => line === culprit.line));
  if (!Array.isArray(starts)) assert.ok(!isLinearizable(spec, chosen), 'the counterexample fails by itself');
  return chosen;
}
