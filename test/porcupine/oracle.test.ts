import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as porcupine from '../../src/porcupine/index.js';
import { histories, runs } from '../checkers/support/histories.js';
import { culpritOf, isLinearizable } from '../checkers/support/oracle.js';
import { same } from '../checkers/support/specifications.js';

const { CallEvent, ReturnEvent, NondeterministicModel, Ok, Illegal } = porcupine;
const UNKNOWN = Symbol('unknown');

const statesAfter =
  (spec) =>
  (state, { f, args }, output) =>
    [spec.apply(state, f, args) ?? []]
      .flat()
      .filter((outcome) => output === UNKNOWN || !('result' in outcome) || same(outcome.result, output))
      .map((outcome) => outcome.state);

/** As Porcupine's users do it: an unknown outcome returns at the end, where it is legal even if it never happened. */
function modelOf(spec) {
  const step = (state, input, output) => {
    const states = statesAfter(spec)(state, input, output);
    return states.length > 0 ? [true, states[0]] : [output === UNKNOWN, state];
  };
  return { init: () => spec.init, step };
}

const operationsOf = (ops) =>
  ops.map(({ process, f, args, result, call, return: end, line }) => ({
    clientId: process,
    input: { f, args },
    output: end === undefined ? UNKNOWN : result,
    call,
    return: end ?? Infinity,
    metadata: line,
  }));

const eventsOf = (operations) =>
  operations
    .flatMap(({ input, output, call, return: end }, index) => [
      [call, { kind: CallEvent, value: input, id: 100 - index }],
      [Math.min(end, 1e9) + 0.5, { kind: ReturnEvent, value: output, id: 100 - index }],
    ])
    .sort(([a], [b]) => a - b)
    .map(([, event]) => event);

const grouped = (items, keyOf) =>
  [...new Set(items.map(keyOf))].map((key) => items.filter((item) => keyOf(item) === key));
const byKey = {
  partition: (operations) => grouped(operations, ({ input }) => input.args[0]),
  partitionEvent: (events) => grouped(events, ({ id }) => events.find((call) => call.id === id).value.args[0]),
};

/** The order is legal and keeps to real time, and nothing can follow it. */
function assertMaximal(model, partition, order) {
  const canBeNext = (op, done) => partition.every((other) => done.includes(other) || other.return >= op.call);
  let state = model.init();
  for (const [at, op] of order.entries()) {
    const [ok, next] = model.step(state, op.input, op.output);
    expect(ok && canBeNext(op, order.slice(0, at))).toBe(true);
    state = next;
  }
  const left = partition.filter((op) => !order.includes(op));
  expect(left.filter((op) => canBeNext(op, order) && model.step(state, op.input, op.output)[0])).toEqual([]);
}

function agrees(flavour, make, shape = {}) {
  const verdicts = new Set();
  fc.assert(
    fc.property(histories(flavour, shape), ({ spec: original, ops }) => {
      const { model, spec = original } = make(original);
      const operations = operationsOf(ops);
      const expected = isLinearizable(spec, ops);
      verdicts.add(expected);
      expect(porcupine.checkEvents(model, eventsOf(operations))).toBe(expected);
      const [result, info] = porcupine.checkOperationsVerbose(model, operations, 0);
      expect(result).toBe(expected ? Ok : Illegal);
      // Returns at one instant are taken in the order of the partitions, so only the time is the oracle's.
      expect(info.evidence.result.culprit?.return).toBe(culpritOf(spec, ops)?.return);
      const partitions = model.partition?.(operations) ?? [operations];
      for (const [index, [order = []]] of info.partialLinearizationsOperations().entries()) {
        assertMaximal(model, partitions[index], order);
        const own = ops.filter(({ line }) => partitions[index].some(({ metadata }) => metadata === line));
        expect(order.length === own.length).toBe(isLinearizable(spec, own));
      }
    }),
    runs(60),
  );
  expect(verdicts).toEqual(new Set([true, false]));
}

test.each(['register', 'queue', 'set whole', 'mutex'])('%s, against the brute-force oracle', (flavour) =>
  agrees(flavour, (spec) => ({ model: modelOf(spec) })),
);

test('partitions', () => agrees('kv', (spec) => ({ model: { ...modelOf(spec), ...byKey } })));

test.each([[{ equal: same }], [{ equal: same, hash: (items) => BigInt(items.length) << 60n }]])('with %o', (parts) =>
  agrees('stack', (spec) => ({ model: { ...modelOf(spec), ...parts } })),
);

test.each([
  ['as it comes', (model) => model],
  ['wrapped, so that its own power set runs', (model) => ({ ...model, init: () => model.init() })],
])('a nondeterministic model, %s', (_, wrap) =>
  agrees('register', (register) => {
    const apply = (state, f, args) => [
      register.apply(state, f, args),
      ...(f === 'write' && args[0] % 2 ? [{ state }] : []),
    ];
    const spec = { init: register.init, apply };
    return {
      spec,
      model: wrap(new NondeterministicModel({ init: () => [spec.init], step: statesAfter(spec) }).toModel()),
    };
  }),
);
