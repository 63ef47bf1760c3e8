const [VERSION, COUNT, TOTAL] = [0, 1, 2];

/** A running mean behind a sequence lock: the version is odd while a writer is at work. It has no model but itself. */
export default {
  model: 'self',
  operations: { record: [[10], [20], [60]], mean: [[]] },
  create: () => ({ cells: new Int32Array(new SharedArrayBuffer(12)) }),
  attach: ({ cells }) => ({
    record(sample) {
      while (Atomics.or(cells, VERSION, 1) % 2 === 1);
      Atomics.add(cells, COUNT, 1);
      Atomics.add(cells, TOTAL, sample);
      Atomics.add(cells, VERSION, 1);
    },
    mean() {
      for (;;) {
        const version = Atomics.load(cells, VERSION);
        const [count, total] = [Atomics.load(cells, COUNT), Atomics.load(cells, TOTAL)];
        if (version % 2 === 0 && version === Atomics.load(cells, VERSION)) return count === 0 ? null : total / count;
      }
    },
  }),
};
