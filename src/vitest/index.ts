import { expect } from 'vitest';
import type { ModelSpec } from '../../checkers/models/model.js';
import type { AssertOptions } from '../api/assert-linearizable.js';
import { toBeLinearizable } from './to-be-linearizable.js';

export { testSubject } from './test-subject.js';

declare module 'vitest' {
  // biome-ignore lint/suspicious/noExplicitAny: the type parameter must be declared just as vitest declares it.
  interface Matchers<T = any> {
    /**
     * Checks a history or a `Recorder` against a model, or takes the verdict of `run`, `explore` or `replay`.
     * An undecided check fails the test, under `.not` as well.
     */
    toBeLinearizable(model?: ModelSpec, options?: AssertOptions): void;
  }
}

expect.extend({ toBeLinearizable });
