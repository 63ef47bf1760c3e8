import { expect, test } from 'vitest';
import { firstDisagreement } from './agreement.js';
import { FAMILY_NAMES } from './programs.js';

test.each(FAMILY_NAMES)('%s: the reduced schedules have the outcomes of all interleavings', (family) => {
  expect(firstDisagreement(family, 60, 5)).toBeUndefined();
});
