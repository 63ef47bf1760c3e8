import type { Subject } from '../src/index.js';

const { default: stack } = await import(new URL('../../examples/subjects/stack.js', import.meta.url).href);

/** The example stack with no model, to show what that costs. */
export default {
  ...stack,
  model: 'self',
  operations: (fc) => ({ push: fc.tuple(fc.integer({ min: 1, max: 60 })), pop: fc.tuple() }),
} satisfies Subject;
