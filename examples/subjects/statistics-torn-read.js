import statistics from './statistics.js';

/** The bug: a reader checks that the version has not moved, but not that it is even, so it can see half an update. */
export default {
  ...statistics,
  attach: ({ cells }) => ({
    ...statistics.attach({ cells }),
    mean() {
      for (;;) {
        const version = Atomics.load(cells, 0);
        const [count, total] = [Atomics.load(cells, 1), Atomics.load(cells, 2)];
        if (version === Atomics.load(cells, 0)) return count === 0 ? null : total / count;
      }
    },
  }),
};
