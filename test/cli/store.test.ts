import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkFile } from '../../src/cli/check-file.js';
import { HistorySettings } from '../../src/cli/history-flags.js';
import { completed, edn, jsonLines } from '../formats/support.js';
import { linpoint } from '../support/command.js';
import { scratchFolders } from '../support/scratch.js';

const folderOf = scratchFolders();

/** The report on a run's history, beside which its folder has `others`. */
async function report(text, flags = {}, others = {}) {
  const file = join(folderOf({ 'history.edn': text, ...others }), 'history.edn');
  return checkFile(file, await HistorySettings.from(flags), {}, false);
}
const answer = async (...given) => (await report(...given)).answer;
const native = (...calls) =>
  jsonLines(
    ...calls.map(([f, args, result, more], at) => ({ f, args, result, call: 2 * at, return: 2 * at + 1, ...more })),
  );

describe('the model is recognised', () => {
  test.each([
    ['register', completed('write 1', 'cas [1 2]', 'read nil => 2')],
    ['register', completed('write 1 :key 0', 'read nil :key 1')],
    ['kv', completed('put [:a 1]', 'get [:a nil] => [:a 1]')],
    ['set', completed('add 1', 'read nil => #{1}')],
    ['set', completed('add [0 1]', 'read [0 nil] => [0 [1]]')],
    ['counter', completed('add 2', 'read nil => 2')],
    ['counter', completed('add [7 2]', 'read [7 nil] => [7 2]')],
    ['queue', completed('enqueue 1', 'peek nil => 1', 'dequeue nil => 1')],
    ['blocking-queue', completed('put 1', 'take nil => 1')],
    ['mutex', completed('acquire nil', 'acquire nil => false', 'release nil')],
    ['rwlock', completed('acquire-read nil', 'acquireRead nil')],
    ['multi-register', completed('txn [[:w 0 1]]', 'read [[:r 0 nil]] => [[:r 0 1]]')],
    [
      'multi-register',
      completed('write [5 [[:w 0 1]]]', 'read [6 [[:r 0 nil]]]', 'read [5 [[:r 0 nil]]] => [5 [[:r 0 1]]]'),
    ],
    ['list-append', completed('txn [[:append 0 1] [:r 1 nil]]', 'txn [[:r 0 nil]] => [[:r 0 [1]]]')],
    ['list-append', completed('nil [[:a :x 1]]', 'nil [[:r :x nil]] => [[:r :x (1)]]').replaceAll(':f :nil, ', '')],
    ['list-append', completed('txn [3 [[:append 0 1]]]', 'txn [4 [[:r 0 nil]]] => [4 [[:r 0 []]]]')],
    ['stack', native(['push', [1]], ['pop', [], 1])],
    ['queue', native(['enqueue', [1]])],
    ['list-append', native(['txn', [[['append', 0, 1]]], [['append', 0, 1]]])],
  ])('%s: %#', async (name, text) => {
    const { answer, evidence } = await report(text);
    expect([evidence.model.name, answer.verdict, answer.warnings]).toEqual([name, 'linearizable', undefined]);
    expect(answer.assumptions[0]).toContain(`model is ${name}`);
  });

  test.each([
    [completed('add 1'), /These fit its operations \(add\): set, priority-queue and counter/],
    [completed('read nil => 0'), /register and counter/],
    [completed('txn [[:r 0 nil]] => [[:r 0 [1]]]'), /multi-register and list-append/],
    [native(['add', [1]]), /set, priority-queue and counter/],
    [completed('txn [[:w 0 1] [:append 0 1]]'), /No built-in one fits/],
    [completed('write 1', 'write 2', 'read nil => #{1 2}'), /No built-in one fits/],
    [completed('append [0 1]', 'read [0 nil] => [0 [1]]'), /No built-in one fits/],
    [completed('write {:x 1}', 'read {:x nil :y nil} => {:x 1 :y 2}'), /No built-in one fits/],
    [completed('acquire :a', 'acquire :b'), /No built-in one fits/],
    [completed('transfer {:from 0}'), /No built-in one fits.*jepsen-bank/],
  ])('or asked for: %#', (text, message) => expect(answer(text)).rejects.toThrow(message));

  test('one that is named is not assumed', async () => {
    expect(await answer(completed('write 1'), { model: 'register' })).not.toHaveProperty('assumptions');
  });
});

describe('independent keys', () => {
  const UNSURE = completed('write [0 1]', 'write [1 2]', 'read nil => [0 1]');
  const model = 'register';

  test('that the values do not prove are asked about, if the verdict depends on them', async () => {
    await expect(answer(UNSURE, { model })).rejects.toThrow(/--independent or --no-independent/);
    expect(await answer(UNSURE, { model, independent: true })).toMatchObject({ verdict: 'linearizable' });
    expect(await answer(UNSURE, { model, independent: false })).toMatchObject({ verdict: 'violation' });
    const failsEitherWay = completed('write [0 1]', 'read nil => [0 2]');
    expect(await answer(failsEitherWay, { model })).toMatchObject({ verdict: 'violation' });
  });

  test("are known from the run's folder", async () => {
    expect(await answer(UNSURE, { model }, { 'independent/0/history.edn': '' })).toMatchObject({
      verdict: 'linearizable',
      assumptions: [expect.stringContaining('folder "independent"')],
    });
  });

  test("are not seen in a set's own pairs", async () => {
    const text = completed('insert [1 nil] => [1 true]', 'contains [1 nil] => [1 true]');
    expect(await answer(text, { model: 'set' })).toEqual(
      expect.not.objectContaining({ assumptions: expect.anything() }),
    );
  });

  test('that fail are named', async () => {
    const stale = (key) => [`write [${key} 1]`, `read [${key} nil]`];
    const { text, answer } = await report(completed(...stale(10), 'write [3 1]', ...stale(9)));
    expect(answer.failedKeys).toEqual([9, 10]);
    expect(text).toMatch(/On key 10, process 0's read\(\) \(line 4\) returned null[\s\S]*2 keys fail: 9 and 10\./);
  });
});

describe('a first state that nobody has given', () => {
  const FROM_ZERO = ['read nil => 0', 'write 1'];
  const results = (rest) => ({ 'results.edn': `{:configs ({:model #knossos.model.CASRegister{:value 1}}), ${rest}}` });

  test('is asked for, if the verdict depends on it', async () => {
    await expect(answer(completed(...FROM_ZERO))).rejects.toThrow(/line 2 .*--init 0, or --init null/);
    await expect(answer(completed(...FROM_ZERO), {}, { 'results.edn': '{:valid? true}' })).rejects.toThrow('--init 0');
    await expect(answer(completed('read nil => 10', 'add 1'))).rejects.toThrow('--init 10, or --init 0');
    const afterFailure = edn('1 invoke write 0', '1 fail write 0') + completed(...FROM_ZERO);
    await expect(answer(afterFailure)).rejects.toThrow(/--init 0.*\n.*marked :fail on line 2/);
    const reads = completed('txn [[:r 0 nil]] => [[:r 0 5]]', 'txn [[:r 1 nil]] => [[:r 1 6]]');
    await expect(answer(reads)).rejects.toThrow('{"0":5,"1":6}');
    expect((await answer(completed(...FROM_ZERO), { init: '0' })).verdict).toBe('linearizable');
    expect((await answer(completed(...FROM_ZERO), { init: 'null' })).verdict).toBe('violation');
  });

  test('does not hide a violation that holds from any', async () => {
    expect(await answer(completed(...FROM_ZERO, 'read nil => 0'))).toMatchObject({ culprit: { line: 6 } });
    expect((await answer(completed('read [0 nil] => [0 5]', 'read [1 nil]', 'write [1 1]'))).verdict).toBe('violation');
  });

  test("follows from Knossos's own result", async () => {
    const verdictWith = async (rest) => (await answer(completed(...FROM_ZERO), {}, results(rest))).verdict;
    expect(await verdictWith(':valid? true')).toBe('linearizable');
    expect(await verdictWith(':valid? false, :previous-ok nil')).toBe('violation');
    for (const unsure of [':valid? :unknown', ':valid? :unknown, :previous-ok nil', ':valid? false'])
      await expect(verdictWith(unsure)).rejects.toThrow('--init 0');
  });
});

describe('a value that only a failed call wrote', () => {
  const failed = (call) => edn(`1 invoke ${call}`, `1 fail ${call}`);
  const hintsOn = async (text, flags) => String((await answer(text, flags)).hints);

  test.each([
    ['register', failed('write 5') + completed('read nil => 5')],
    ['register', failed('write 5') + completed('cas [5 6]')],
    ['register', failed('cas [1 5]') + completed('read nil => 5')],
    ['register', failed('write [0 5]') + completed('read [0 nil] => [0 5]')],
    ['kv', failed('put [0 5]') + completed('get [0 nil] => [0 5]')],
    ['set', failed('add 5') + completed('add 1', 'read nil => #{1 5}')],
    ['queue', failed('enqueue 5') + completed('dequeue nil => 5')],
    ['multi-register', failed('txn [[:w 0 5]]') + completed('txn [[:r 0 nil]] => [[:r 0 5]]')],
    ['list-append', failed('txn [[:append 0 5]]') + completed('txn [[:r 0 nil]] => [[:r 0 [5]]]')],
  ])('is pointed out for %s: %#', async (model, text) => {
    expect(await hintsOn(text, { model })).toMatch(/saw 5, .* marked :fail on line 2\./);
  });

  test.each([
    ['under another key', failed('write [1 5]') + completed('read [0 nil] => [0 5]')],
    ['later', completed('read nil => 5') + failed('write 5')],
    ['before one that took effect', failed('write 5') + completed('write 5', 'write 6', 'read nil => 5')],
  ])('is not blamed when the call came %s', async (_, text) => {
    expect(await hintsOn(text, { model: 'register' })).not.toContain(':fail');
  });
});

describe('nothing is dropped in silence', () => {
  const header = (fields) => jsonLines({ linpoint: 1, model: 'register', ...fields });
  const write = (more) => ['write', [1], null, more];

  test.each([
    [completed('acquire "east"'), { model: 'mutex' }, /value "east", which the model is not given/],
    [completed('write 1', 'cas [1 2] => :fail'), {}, /cas called on line 3 has the value "fail"/],
    [completed('write 1 :k 0'), {}, /field :k is not used/],
    [native(write({ type: 'fail' })), {}, /Line 1: "type" is taken as an annotation/],
    [native(write(), ['read', [], undefined, { value: 1 }]), {}, /Line 2: "value" .* goes in "result"/],
    [completed('write 1', 'read 7 => 1'), {}, /read called on line 3 has the value 7/],
    [completed('txn [[:w 0 1]] => [[:w 0 2]]'), {}, /completion's value is what took effect/],
    [native(write(), ['read', [], 9, { return: undefined }]), {}, /Line 2: the "result" is not used/],
    [native(write({ object: 0 }), write({ object: 1 })), {}, /Line 2: "object" is taken as an annotation/],
    [native(write({ key: 0 }), write({ key: 1 })), {}, /Line 2: "key" is taken as an annotation/],
    [native(write({ object: 0 }), write()), { independent: true }, /Some operations name no "object"/],
    [header({ inti: 1 }) + native(write()), {}, /"inti" .* Did you mean "init"/],
    [header({ model: 'kv', init: 1 }) + native(write()), { model: 'register' }, /"init" is for the model kv/],
  ])('%#: a warning', async (text, flags, warning) => {
    expect((await answer(text, flags)).warnings).toEqual([expect.stringMatching(warning)]);
  });

  test.each([
    ['multi-register', '{2 9}', 'txn [[:r 2 nil]] => [[:r 2 9]]'],
    ['list-append', '{2 [9]}', 'txn [[:r 2 nil]] => [[:r 2 [9]]]'],
    ['register', '{2 9}', 'read nil => {2 9}'],
    ['./examples/models/jepsen-bank.js', '{2 9}', 'read nil => {2 9}'],
  ])('%s takes --init %s', async (model, init, call) => {
    expect((await answer(completed(call), { model, init })).verdict).toBe('linearizable');
    expect((await answer(completed(call), { model, init: init.replace('9', '8') })).verdict).toBe('violation');
  });
});

test("the example of Jepsen's bank passes its history, and fails a torn transfer", async () => {
  const text = readFileSync('examples/models/jepsen-bank.edn', 'utf8');
  const flags = { model: './examples/models/jepsen-bank.js' };
  expect((await answer(text, flags)).verdict).toBe('linearizable');
  expect((await answer(text.replace('1 20', '1 0'), flags)).verdict).toBe('violation');
});

test('a violation of transactions names strict serializability and Elle', async () => {
  const { hints } = await answer(completed('txn [[:append 0 1]]', 'txn [[:r 0 nil]]'));
  expect(hints).toEqual([expect.stringMatching(/strict serializability.*Elle/)]);
});

describe('a store', () => {
  const ABORTED = {
    'a/1/jepsen.log': 'INFO [2030-01-01 00:00:00,000] main - jepsen.core Running test\n',
    'a/2/history.edn': '',
    'a/3/history.edn': edn(':nemesis info start nil'),
    'a/4/test.jepsen': 'JEPSEN\0\0',
  };

  test('ends with a table, and counts the runs that were aborted', () => {
    const cwd = folderOf({
      ...ABORTED,
      'b/1/history.edn': '',
      'b/1/history.txt': '0\t:invoke\t:write\t1\n0\t:ok\t:write\t1\n',
      'b/2/history.edn': completed('write [4 1]', 'read [4 nil]'),
      'b/3/test.jepsen': 'JEPSEN\0\0',
      'b/3/results.edn': '{:valid? true}',
    });
    const { status, stdout, stderr } = linpoint('check .', { cwd });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(
        /1 aborted run with only a binary[\s\S]*binary test\.jepsen[\s\S]*Skipped 3 runs that were aborted/,
      ),
    ]);
    expect(stdout.replaceAll('\\', '/').split('\n').slice(-7)).toEqual([
      '   run              model     operations  verdict           fails on',
      '✓  b/1              register           1  linearizable',
      '✗  b/2              register           2  not linearizable  line 4, key 4',
      '!  b/3/test.jepsen                        not checked',
      '',
      '3 histories: 1 linearizable, 1 not linearizable, 1 not checked',
      '',
    ]);
  });

  test('that has only binary files says what they are', () => {
    expect(linpoint('check a/4', { cwd: folderOf(ABORTED) })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('binary test.jepsen'),
    });
  });

  test('in which every run was aborted is no pass', () => {
    expect(linpoint('check a', { cwd: folderOf(ABORTED) })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('each of the 3 runs was aborted'),
    });
  });
});
