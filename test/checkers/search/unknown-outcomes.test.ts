import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assertSameVerdict } from '../support/agreement.js';
import { checked } from '../support/checked.js';
import { runs } from '../support/histories.js';
import { specificationOf } from '../support/specifications.js';

const value = fc.nat(2);
const steps = {
  register: fc.oneof(
    { weight: 3, arbitrary: value.map((result) => ({ f: 'read', result })) },
    { weight: 1, arbitrary: value.map((to) => ({ f: 'write', args: [to] })) },
    { weight: 3, arbitrary: value.map((to) => ({ f: 'write', args: [to], isUnknown: true })) },
    { weight: 3, arbitrary: fc.tuple(value, value).map((args) => ({ f: 'cas', args, isUnknown: true })) },
  ),
  counter: fc.oneof(
    fc.integer({ min: -2, max: 4 }).map((result) => ({ f: 'read', result })),
    fc.constantFrom(-1, 1, 2).map((amount) => ({ f: 'add', args: [amount], isUnknown: true })),
  ),
};

// Nothing else overlaps, so each verdict turns on which unknown outcomes are spent, and when.
test.each(Object.keys(steps))("a %s's reads spend each unknown outcome at most once, and after its call", (model) => {
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.noBias(fc.array(steps[model], { minLength: 7, maxLength: 13 })), (list) => {
      const ops = list.map(({ isUnknown, ...op }, call) => ({
        ...op,
        call,
        ...(!isUnknown && { return: call }),
        line: call + 1,
      }));
      const result = checked({ model, options: { init: 0 }, ops }, { explain: false });
      verdicts.add(result.verdict);
      assertSameVerdict(result, specificationOf(model, { init: 0 }), ops);
    }),
    runs(600),
  );
  expect(verdicts.size).toBe(2);
});
