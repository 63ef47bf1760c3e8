// A history and the file that it is saved to must get one verdict, from the command and from the library.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { assertLinearizable, check, models, Recorder, readHistory } from '../../src/index.js';
import { jsonLines } from '../formats/support.js';
import { enterScratchFolder } from '../support/scratch.js';

const inTurn = (...calls) =>
  calls.map(([f, args, result], at) => ({ f, args, result, call: 2 * at, return: 2 * at + 1 }));
const stored = (header, ...calls) => readHistory([jsonLines({ linpoint: 1, ...header }, ...inTurn(...calls))]);

const asserted = (model, history) => {
  try {
    return assertLinearizable(history, model, { out: false });
  } catch (error) {
    if (error.name !== 'AssertionError') throw error;
    return { verdict: 'violation' };
  }
};

test.each([check, asserted])(
  "a header's settings hold for its own model, unless the caller's differ",
  async (decide) => {
    const five = await stored({ model: 'cas-register', init: 5 }, ['read', [], 5]);
    const specs = ['register', models.register(), models.register({ init: 6 }), 'counter'];
    const verdicts = specs.map((spec) => decide(spec, five).verdict);
    expect(verdicts).toEqual(['linearizable', 'linearizable', 'violation', 'violation']);

    const overfull = await stored({ model: 'queue', capacity: 1 }, ['enqueue', [1], true], ['enqueue', [2], true]);
    expect(decide('queue', overfull).verdict).toBe('violation');
    expect(decide(models.queue({ capacity: 2 }), overfull).verdict).toBe('linearizable');
  },
);

test.each([
  [models.multiRegister({ init: new Map([[1, 5]]) }), ['txn', [[['read', 1, null]]], [['read', 1, null]]]],
  [models.set({ init: new Set([5]) }), ['contains', [5], false]],
  [models.queue({ init: new Set([5]) }), ['dequeue', [], null]],
])('a first state that is a Map or a Set is saved with the violation (%#)', async (model, call) => {
  enterScratchFolder();
  expect(() => assertLinearizable(inTurn(call), model, { out: 'saved.jsonl' })).toThrow(/not linearizable/);
  expect(check(model.name, await readHistory('saved.jsonl')).verdict).toBe('violation');
});

test.each(Object.keys(models))('models.%s refuses a bare value in the place of its options', (name) => {
  for (const value of [5, [5], new Set([5])]) expect(() => models[name](value)).toThrow(/takes options, as in \{ init/);
});

test('a slip in making a built-in model is refused', () => {
  expect(() => models.queue({ capacty: 4 })).toThrow(/no option "capacty". Did you mean "capacity"/);
  expect(() => models.register({ initial: 0 })).toThrow(/Did you mean "init"/);
  expect(() => check(models.register, [])).toThrow(/call it: models.register\(\)/);
  expect(models.queue({ model: 'queue', capacity: 1, source: 'jepsen' }).name).toBe('queue');
});

test("a recording is saved with its calls' errors", async () => {
  enterScratchFolder();
  const recorder = new Recorder();
  await recorder.record({ f: 'write', args: [1] }, () => Promise.reject(new Error('reset'))).catch(() => {});
  recorder.save('saved.jsonl');
  expect(readFileSync('saved.jsonl', 'utf8')).toContain('"error":"Error: reset"');
});

test('annotations never change a saved history, or stop its check', async () => {
  enterScratchFolder();
  const read = { f: 'read', result: 1, call: 1, return: 2, annotations: { Result: null, node: 'n1', at: new Map() } };
  expect(() => assertLinearizable([read], 'register', { out: 'saved.jsonl' })).toThrow(/not linearizable/);
  expect([...(await readHistory('saved.jsonl'))]).toMatchObject([{ result: 1, annotations: { node: 'n1' } }]);
});

test.each(['retrun', 'returns', 'Return'])('a time under %s is not taken for an unknown outcome', (slip) => {
  const read = { f: 'read', result: 1, call: 1 };
  expect(() => check('register', [{ ...read, [slip]: 2 }])).toThrow(`"return" is missing. Is "${slip}" a slip for it?`);
  expect(check('register', [{ ...read, return: undefined, node: 2 }]).verdict).toBe('linearizable');
});
