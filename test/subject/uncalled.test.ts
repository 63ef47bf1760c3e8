import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { explore, run } from '../../dist/src/index.js';
import { exploreText } from '../../src/report/explore-text.js';
import { runText } from '../../src/report/run-text.js';
import { methodsOf } from '../../src/subject/attachment.js';
import { scratchPackage } from '../support/subjects.js';

const { subject } = scratchPackage();

test('what a class offers leaves out its helpers, and what it inherits beside its operations', () => {
  class Base extends EventEmitter {
    insert(key) {
      return this.slotOf(key);
    }
    slotOf(key) {
      return this.hash(key);
    }
    hash() {}
    clear() {}
  }
  class Table extends Base {
    constructor() {
      super();
      this.merge = this.merge.bind(this);
    }
    merge() {}
    _grow() {}
    toString() {}
    close() {}
  }
  expect(methodsOf(new Table(), ['insert', 'remove'])).toMatchObject({
    known: ['insert'],
    offered: ['merge', 'clear'],
    closes: true,
  });
});

test('a pass lists what was called, and warns of what the model lacks', async () => {
  const path = subject(`model: 'set', attach: (a) => ({
    insert: (k) => Atomics.exchange(a, k, 1) === 0, contains: (k) => Atomics.load(a, k) === 1, delete() {}, clear() {} })`);
  const ran = await run(path, { workers: 2, seed: 1, ops: 100 });
  const explored = await explore(path, { workers: 2, seed: 1, schedules: 50 });
  for (const [result, text] of [
    [ran, runText(ran)],
    [explored, exploreText(explored)],
  ]) {
    expect(Object.keys(result.called)).toEqual(['insert', 'contains']);
    expect(result.called.insert + result.called.contains).toBe(result.operations);
    expect(text).toMatch(
      /Called: insert \(\d+\), contains \(\d+\)\..*"delete".*Did you mean "remove".*lacks it: clear\./s,
    );
  }
});
