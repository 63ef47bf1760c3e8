import { describe, expect, test } from 'vitest';
import { check, readHistory } from '../../src/index.js';
import { callsIn, completed, edn, jsonLines, operationsIn, read } from './support.js';

describe('pairing', () => {
  test('ok took effect, fail is dropped, and info or silence is unknown', async () => {
    const text = edn(
      ...[0, 1, 2, 3].map((process) => `${process} invoke write ${process}`),
      '2 info write :timed-out',
      '1 fail write 1',
      '0 ok write 0',
    );
    expect(await operationsIn(text)).toEqual([
      { process: 0, f: 'write', args: [0], result: null, call: 0, return: 6, line: 7 },
      { process: 2, f: 'write', args: [2], call: 2, line: 3 },
      { process: 3, f: 'write', args: [3], call: 3, line: 4 },
    ]);
  });

  test('a process may have a name, or a large number', async () => {
    const text = edn('"a" invoke read nil', '70000 invoke read nil', '70000 ok read 2', '"a" ok read 1');
    expect(await operationsIn(text)).toMatchObject([
      { process: 'a', result: 1 },
      { process: 70000, result: 2 },
    ]);
  });

  test('a second call leaves the first unknown, with a warning', async () => {
    const text = edn('0 invoke write 1', '0 invoke write 2', '0 ok write 2');
    expect(await callsIn(text)).toEqual([
      ['write', [1]],
      ['write', [2], null],
    ]);
    expect((await read(text)).warnings).toEqual([expect.stringMatching(/line 2.*line 1/)]);
  });

  test("the nemesis's actions become annotations, and a start lasts until its stop", async () => {
    const actions = [
      'start-a nil',
      'start-a "cut"',
      'kill [:n1]',
      'kill nil',
      'start-b nil',
      'start-b nil',
      'stop-a nil',
      'stop-a nil',
      'pause nil',
    ];
    const history = await read(edn(...actions.map((action) => `:nemesis info ${action}`)));
    expect(history.header.annotations).toEqual([
      { lane: 'nemesis', text: 'start-a "cut"', start: 0, end: 6 },
      { lane: 'nemesis', text: 'kill [:n1]', start: 2, end: 3 },
      { lane: 'nemesis', text: 'start-b', start: 4, end: 8 },
      { lane: 'nemesis', text: 'stop-a', start: 6, end: 7 },
      { lane: 'nemesis', text: 'pause', start: 8 },
    ]);
    expect(check('register', history)).toMatchObject({ verdict: 'linearizable', warnings: [expect.any(String)] });
  });

  test.each([
    [edn('0 ok read 1'), /^line 1: a completion without a call/],
    [edn('0 invoke read nil', '0 fail read nil', '0 info read nil'), /^line 3: a completion without a call/],
    [edn('0 invoke read nil', '0 ok write 1'), /^line 2: .*its call on line 1 is read/],
    [edn('0 invoke get nil :key 1', '0 ok get 1 :key 2'), /^line 2: .*another key/],
    ['{:type :invoke, :f :read}', /^line 1: .*no process/],
    ['{:type :invoke, :process 0}', /^line 1: .*no "f"/],
  ])('refuses %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

describe('meanings', () => {
  const steps = (x) => [
    ['read', 'x', x],
    ['write', 'y', 2],
  ];

  test.each([
    [
      'register',
      ['write 1', 'read nil => 1', 'read nil', 'cas [1 2]', 'cas [1 3] => false'],
      [
        ['write', [1], null],
        ['read', [], 1],
        ['read', [], null],
        ['cas', [1, 2], true],
        ['cas', [1, 3], false],
      ],
    ],
    [
      'register',
      ['write 1 => nil', 'write nil => 2', 'read 5 => 2'],
      [
        ['write', [1], null],
        ['write', [2], null],
        ['read', [], 2],
      ],
    ],
    [
      'kv',
      ['put 1 :key :a', 'get nil :key :a => 1', 'append "x" :key 2', 'delete nil :key 2', 'cas [1 2] :key :a'],
      [
        ['put', ['a', 1], null],
        ['get', ['a'], 1],
        ['append', [2, 'x'], null],
        ['delete', [2], null],
        ['cas', ['a', 1, 2], true],
      ],
    ],
    [
      'kv',
      ['write [:a 1]', 'read [:a nil] => [:a 1]', 'cas [:a [1 2]]', 'cas [:a 2 3]', 'get :a => 3', 'delete :a'],
      [
        ['put', ['a', 1], null],
        ['get', ['a'], 1],
        ['cas', ['a', 1, 2], true],
        ['cas', ['a', 2, 3], true],
        ['get', ['a'], 3],
        ['delete', ['a'], null],
      ],
    ],
    [
      'multi-register',
      ['txn [[:r :x nil] [:write :y 2]] => [[:r :x 1] [:write :y 2]]'],
      [['txn', [steps(null)], steps(1)]],
    ],
    [
      'set',
      ['add 10', 'read nil => #{10 9}', 'read nil => (10 9)', 'contains 9 => false', 'remove [9 nil] => [9 true]'],
      [
        ['add', [10], null],
        ['keys', [], [9, 10]],
        ['keys', [], [9, 10]],
        ['contains', [9], false],
        ['remove', [9], true],
      ],
    ],
    [
      'counter',
      ['add 2', 'read nil => 2', 'fetchAdd 1 => 2'],
      [
        ['add', [2], null],
        ['read', [], 2],
        ['fetchAdd', [1], 2],
      ],
    ],
    [
      'mutex',
      ['acquire nil => 17', 'unlock nil'],
      [
        ['acquire', [], null],
        ['release', [], null],
      ],
    ],
    [
      'queue',
      ['enqueue 1', 'dequeue nil => 1', 'drain nil => [2 3]'],
      [
        ['enqueue', [1], null],
        ['dequeue', [], 1],
        ['dequeue', [], 2],
        ['dequeue', [], 3],
      ],
    ],
    [
      'stack',
      ['push 1', 'pop nil => 1'],
      [
        ['push', [1], null],
        ['pop', [], 1],
      ],
    ],
    [
      { name: 'set', user: { parameters: { move: 2 } } },
      ['move [1 2] => true', 'audit nil => 5', 'open {:a 1} => nil'],
      [
        ['move', [1, 2], true],
        ['audit', [], 5],
        ['open', [{ a: 1 }], null],
      ],
    ],
  ])('for %j: %j', async (model, calls, expected) => {
    expect(await callsIn(completed(...calls), { model })).toEqual(expected);
  });

  test.each([
    ['set', ['add 1', 'read nil => #{1}']],
    ['counter', ['add 1', 'read nil => 1']],
    ['kv', ['put 1 :key 0', 'get nil :key 0 => 1']],
    ['multi-register', ['txn [[:w 0 1]]']],
  ])('without a model, those of %s are guessed', async (model, calls) => {
    expect(await callsIn(completed(...calls))).toEqual(await callsIn(completed(...calls), { model }));
  });

  test("the completion's value wins, with a warning", async () => {
    const history = await read(completed('write 1 => 2'));
    expect([history.at(0).args, history.warnings]).toEqual([[2], [expect.stringContaining('As in Knossos')]]);
  });

  test('a read of nil can be taken as no answer, in a txn too', async () => {
    const options = { nilRead: 'unknown' };
    expect(await callsIn(completed('read nil', 'read nil => 0'), options)).toEqual([
      ['read', []],
      ['read', [], 0],
    ]);
    const write = [['write', 'y', 2]];
    expect(await callsIn(completed('txn [[:r :x nil] [:w :y 2]]'), options)).toEqual([['txn', [write], write]]);
  });

  test('independent keys, and :key, are objects of their own', async () => {
    const pairs = completed('write [0 1]', 'read [1 nil]', 'cas [0 [1 2]]', 'read nil => [0 2]');
    const fields = completed('write 1 :key 0', 'read nil :key 1', 'cas [1 2] :key 0', 'read nil :key 0 => 2');
    const history = await read(pairs, { independent: true });
    expect([...history]).toEqual(await operationsIn(fields, { model: 'register' }));
    expect([...history].map(({ object }) => object)).toEqual([0, 1, 0, 0]);
    expect(check('register', history).verdict).toBe('linearizable');
    expect(await read(pairs)).toMatchObject({ warnings: [expect.stringContaining('used independent keys')] });
    expect(await operationsIn(pairs)).toEqual([...history]);
    expect((await read(completed('write [0 1]', 'read nil => [0 1]'))).warnings).toEqual([]);
  });

  test.each([
    [completed('cas 1'), {}, /^line 1: cas takes \[from to\], not 1/],
    [completed('read [0 nil]', 'cas [0 1 2]'), { independent: false }, /^line 3: cas takes/],
    [completed('read [0 nil]', 'write 1'), {}, /^line 3: write has no key.*\n.*--no-independent/],
    [completed('write 1'), { independent: true }, /^line 1: write has no key/],
    [completed('read [0 nil] => 3'), { independent: true }, /^line 2: read should complete with \[0 value\]/],
    [completed('read [0 nil] => [1 3]'), { independent: true }, /^line 2: read should complete with \[0 value\]/],
    [
      completed('write 1 :key 0', 'write 2 :key 1', 'read nil => 1'),
      { model: 'register' },
      /^line 5: read has no :key/,
    ],
    [completed('put 1 :key 0', 'put 2'), { model: 'kv' }, /^line 3: put has no key/],
    [completed('txn [[:append 0 1]]'), { model: 'multi-register' }, /^line 1: a txn is a list.*--model list-append/],
    [completed('txn [[:w 0 1]]'), { model: 'list-append' }, /^line 1: a txn is a list.*--model multi-register/],
    [completed('remove 1'), { model: 'set' }, /^line 2: .*true or false/],
    [edn('0 invoke drain nil'), { model: 'queue' }, /^line 1: a drain of unknown outcome/],
  ])('refuses %j', async (text, options, message) => {
    await expect(read(text, options)).rejects.toThrow(message);
  });

  test("a user's model gets a list of values as its arguments", async () => {
    class Bank {
      total = 0;
      add(amount, times) {
        this.total += amount * times;
      }
      read() {
        return this.total;
      }
    }
    const verdictOn = async (total) =>
      check(Bank, await readHistory([completed('add [2 3]', `read nil => ${total}`)], { model: Bank })).verdict;
    expect([await verdictOn(6), await verdictOn(5)]).toEqual(['linearizable', 'violation']);
  });

  test('an operation that the model lacks is reported on the line of its call', async () => {
    const history = await read(completed('wirte 1'), { model: 'register' });
    expect(() => check('register', history)).toThrow(/^line 1: .*Did you mean "write"/);
  });
});

describe('lines', () => {
  const EVENTS = ['3\t:invoke\t:cas\t[1 "é"]', ':nemesis\t:info\t:start\t#<odd [', '3\t:ok\t:cas\t[1 "é"]'];
  const CAS = [['cas', [1, 'é'], true]];
  const logged = (...messages) => messages.map((message) => `INFO  jepsen.util - ${message}\n`).join('');

  test.each([
    (message) => `INFO  jepsen.util - ${message}`,
    (message) => `INFO [2019-03-01 10:00:00,001] jepsen worker 3 - jepsen.util ${message}`,
    (message) => `2026-01-05 10:00:01,000{GMT}\tINFO\t[jepsen worker 3] jepsen.print: ${message}`,
    (message) => `control | 10:00:01 [jepsen wörker 3] INFO j.util: [ 12 ] ${message}`,
    (message) => `\x1b[32mINFO\x1b[0m \x1b[36mjepsen.util\x1b[0m ${message}\x1b[0m`,
    (message) => JSON.stringify({ '@timestamp': 'now', message, logger_name: 'jepsen.util' }),
  ])('reads the log layout %#', async (layout) => {
    const noise = [layout('Waiting for 3 nodes'), '\tat clojure.lang.AFn.run(AFn.java:22)', '{:type :invoke, :f "'];
    const lines = EVENTS.flatMap((event) => [layout(event), ...noise]);
    // The analysis prints events again, without the logger.
    expect(await callsIn([...lines, EVENTS[0]].join('\n'))).toEqual(CAS);
  });

  test('finds events far down a log', async () => {
    const setup = 'INFO  jepsen.os.debian - :n1 setting up debian\n'.repeat(3000);
    expect(await operationsIn(`lein test\n${setup}${logged(...EVENTS)}`)).toMatchObject([{ line: 3004 }]);
  });

  test("in history.txt, an error's text may run over several lines", async () => {
    const crash = '0\t:invoke\t:read\tnil\n0\t:info\t:read\tnil\tindeterminate: "no\n  Detail: {\n';
    expect(await callsIn(crash + EVENTS.join('\n'))).toEqual([['read', []], ...CAS]);
  });

  test('JSON may keep the colons of keywords', async () => {
    const events = [':invoke', ':OK'].map((type) => ({
      type,
      process: 3,
      f: ':cas',
      value: [1, 'é'],
      error: { a: [] },
    }));
    expect(await callsIn(jsonLines({ type: 'info', process: 'nemesis', f: 'start' }, ...events))).toEqual(CAS);
  });

  test.each([
    [`${EVENTS[0]}\n3\t:o`, /^line 2: cut off/],
    [`${EVENTS[0]}\n3\t:ok\t:cas`, /^line 2: cut off/],
    [`${EVENTS[0]}\n3\t:ok\t:cas\t[1\n2]`, /^line 2: cut off/],
    [`${EVENTS[0]}\nk\t:cas\t[1 2]`, /^line 2: cut off or damaged/],
    [logged(EVENTS[0], '3\t:o'), /^line 2: cut off/],
    [
      `${logged(...EVENTS)}INFO  jepsen.core - Run complete, writing\n${logged(EVENTS[0])}`,
      /^line 5: .*second run.*line 4/,
    ],
  ])('refuses %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});
