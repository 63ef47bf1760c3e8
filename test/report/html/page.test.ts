import { expect, test } from 'vitest';
import { historyOf } from '../../../dist/checkers/history/history-builder.js';
import { checkWithin } from '../../../dist/src/host/check.js';
import { models } from '../../../dist/src/index.js';
import { checkText } from '../../../dist/src/report/check-text.js';
import { Page } from '../../../dist/src/report/html/page.js';
import { answerOf } from '../../../dist/src/report/report.js';
import { dataOf, kvHistory, MARKUP, op } from './support.js';

const LARGEST_PAGE = 5_000_000;

function reportOf(model, operations, { name = 'h.jsonl', header = {}, result: given } = {}) {
  const history = historyOf(operations);
  Object.assign(history.header, header);
  const result = given?.(history) ?? checkWithin(model, history, {});
  const text = checkText(name, result);
  return { name, answer: answerOf(result), text, milliseconds: 0, evidence: { history, model, result } };
}

function htmlOf(...reports) {
  const page = new Page((_, error) => {
    throw error;
  });
  for (const report of reports) page.add(report);
  return page.html();
}

const drawingOf = (...words) => dataOf(htmlOf(reportOf(...words))).details[0].drawing;
const byId = ({ operations }) => operations.toSorted((a, b) => a.id - b.id);

/** The page claims that it leaves out nothing within `reach` of the focus. */
function expectCompleteWithinReach({ operations, focus, reach }, { evidence: { history } }) {
  const drawn = new Set(operations.map(({ id }) => id));
  const isNear = (id) => history.call[id] <= focus + reach && history.return[id] >= focus - reach;
  expect([...history.call.keys()].filter((id) => isNear(id) && !drawn.has(id))).toEqual([]);
}

test('each operation in the order has the state before and after it, and the culprit the last', () => {
  const drawing = drawingOf(models.queue(), [
    op(0, 'enqueue', [1], null, 1, 2),
    op(1, 'enqueue', [2], null, 3, 4),
    op(0, 'dequeue', [], 1, 5, 6),
    op(1, 'dequeue', [], 9, 7, 8),
  ]);
  expect(byId(drawing).map(({ step, before, after }) => [step, before, after])).toEqual([
    [0, '[]', '[1]'],
    [1, '[1]', '[1,2]'],
    [2, '[1,2]', '[2]'],
    [undefined, '[2]', undefined],
  ]);
  expect(drawing.mark).toEqual({ id: 3, word: 'culprit' });
});

test('of two identical operations, the culprit is the one that the order lacks', () => {
  const twin = op(0, 'fetchAdd', [1], 0, 1, 2);
  const { mark, operations, excerpt } = drawingOf(models.counter(), [twin, twin]);
  expect(operations.find(({ id }) => id === mark.id).step).toBeUndefined();
  expect(excerpt.ids.toSorted()).toEqual([0, 1]);
});

test('a long state is cut around what changed, and only so many are described', () => {
  const init = Array.from({ length: 20_000 }, (_, index) => 2 * index);
  const inserts = Array.from({ length: 200 }, (_, index) =>
    op(0, 'insert', [20_001 + 2 * index], true, 2 * index, 2 * index + 1),
  );
  const { operations } = drawingOf(models.set({ init }), inserts);
  expect(operations[0].before).toMatch(/^\[0,2,.* … .*,20000,20002,.* … .*39998\] \(20,000 items\)$/);
  expect(operations[0].after).toContain(',20000,20001,20002,');
  expect(operations[0].change).toBe('gains 20001 (20,001 items)');
  expect(operations.at(-1)).toMatchObject({ step: 199 });
  expect(operations.at(-1).before).toBeUndefined();
});

test('a long history keeps the part around the culprit, and more of its key', () => {
  const report = reportOf(models.kv(), kvHistory(20_000, { staleAt: 14_001, keys: 500 }));
  const { drawing } = dataOf(htmlOf(report)).details[0];
  expect(drawing.operations).toHaveLength(10_000);
  expect(drawing.reach).toBeGreaterThan(9000);
  expectCompleteWithinReach(drawing, report);
  expect(drawing.operations.filter(({ keys }) => keys[0] === drawing.key)).toHaveLength(40);
  expect(drawing.summary).toMatchObject({ operations: 20_000, processes: 4, mostOpen: 2 });
});

test('a read keeps its snapshot, however long ago that was taken', () => {
  const filler = Array.from({ length: 12_000 }, (_, index) =>
    op(1, 'contains', [1], false, 3 + 2 * index, 4 + 2 * index),
  );
  const [read, snapshot] = drawingOf(models.set(), [
    op(0, 'snapshot', ['a'], null, 1, 2),
    ...filler,
    op(0, 'containsAt', ['a', 1], true, 30_000, 30_001),
  ]).operations;
  expect([read.snapshot, snapshot.label]).toEqual([0, 'snapshot("a")']);
});

test('the page stays under 5 MB with long values that escape to six bytes a character', () => {
  const padding = '<'.repeat(400);
  const annotations = Array.from({ length: 200 }, (_, start) => ({
    lane: padding,
    text: padding,
    details: padding.repeat(9),
    start,
  }));
  const report = reportOf(models.kv(), kvHistory(1200, { staleAt: 151, padding }), { header: { annotations } });
  const html = htmlOf(report);
  expect(Buffer.byteLength(html)).toBeLessThan(LARGEST_PAGE);
  const { drawing } = dataOf(html).details[0];
  expect(drawing.operations[0].id).toBe(151);
  expectCompleteWithinReach(drawing, report);
});

test('many histories share 5 MB, and failures keep the most, even when they come last', () => {
  const [pass, failure] = [-1, 1001].map((staleAt) => reportOf(models.kv(), kvHistory(1200, { staleAt })));
  const html = htmlOf(...Array(20).fill(pass), ...Array(10).fill(failure));
  expect(Buffer.byteLength(html)).toBeLessThan(LARGEST_PAGE);
  const { index, details } = dataOf(html);
  expect(index.tally).toMatchObject({ linearizable: 20, violation: 10 });
  expect(details.at(-1).drawing.operations.length).toBeGreaterThan(4 * details[0].drawing.operations.length);
  expectCompleteWithinReach(details[0].drawing, pass);
  expectCompleteWithinReach(details.at(-1).drawing, failure);
});

test('what there is no room to list is counted, and passes never crowd out a failure', () => {
  const pass = { ...reportOf(models.kv(), kvHistory(2), { name: 'x'.repeat(900) }), evidence: undefined };
  const { index } = dataOf(htmlOf(...Array(500).fill(pass), reportOf(models.kv(), kvHistory(2, { staleAt: 1 }))));
  expect(index.unlisted).toBeGreaterThan(0);
  expect(index.entries.length + index.unlisted).toBe(501);
  expect(index.entries.at(-1).outcome).toBe('violation');
});

test('annotations fall between the right events, by exact times, and bad ones are counted', () => {
  const time = (offset) => 2n ** 62n + BigInt(offset);
  const annotations = [{ lane: 'a', text: 'between', start: time(3), end: time(5) }, { text: 'when?' }, null];
  const operations = [op(0, 'write', [1], null, time(1), time(2)), op(0, 'read', [], 1, time(4), time(6))];
  const [{ drawing, notes }] = dataOf(
    htmlOf(reportOf(models.register(), operations, { header: { annotations } })),
  ).details;
  expect(drawing.annotations.map(({ start, end }) => [Math.floor(start), Math.floor(end)])).toEqual([[1, 2]]);
  expect(notes).toEqual(['Not drawn, for want of a time in "start": 2 annotations.']);
});

test('an undecided check opens on what was open where it stopped, on that key', () => {
  const operations = [0, 1, 2, 3].map((process) =>
    op(process, 'put', [process % 2, process], null, process, 10 + process),
  );
  const unknown = (reached) => (history) => ({
    verdict: 'unknown',
    reason: 'timeout',
    operations: 4,
    reached: reached(history),
  });
  const stuck = drawingOf(models.kv(), operations, {
    result: unknown((history) => ({ operations: 0, stuckAt: history.operation(0), open: 2, unknownOutcomes: 0 })),
  });
  expect(stuck).toMatchObject({
    mark: { id: 0 },
    key: 'key 0',
    excerpt: { ids: [0, 2] },
    summary: { binsKey: 'key 0' },
  });
  const lost = drawingOf(models.kv(), operations, { result: unknown(() => ({ operations: 0 })) });
  expect(lost.excerpt).toMatchObject({ title: 'The busiest moment', total: 4 });
});

test("a campaign's failures are listed under it", () => {
  const failure = reportOf(models.kv(), kvHistory(2, { staleAt: 1 }));
  const campaign = {
    name: 's',
    answer: { verdict: 'violation' },
    text: '✗ s: 2 failures (9 jobs)\n  Ran.',
    failures: [failure, failure],
  };
  const { index, details } = dataOf(htmlOf(campaign));
  expect(index.entries.map(({ parent }) => parent)).toEqual([undefined, 0, 0]);
  expect(index.entries[0]).toMatchObject({ heading: '2 failures', facts: '9 jobs', sentence: 'Ran.' });
  expect(details[2].drawing.mark.id).toBe(1);
});

test("users' text adds no tag to the file", () => {
  const tagsWith = (text) => {
    const header = { annotations: [{ lane: text, text, start: 1 }] };
    const operations = [{ ...op(text, 'read', [], text, 1, 2), annotations: { [text]: text } }];
    return htmlOf(reportOf(models.register(), operations, { name: text, header })).match(/</g).length;
  };
  expect(tagsWith(MARKUP)).toBe(tagsWith('plain'));
});

test('a history that cannot be drawn still has its verdict and sentence', () => {
  const report = reportOf(models.kv(), kvHistory(2, { staleAt: 1 }));
  const reference = () => {
    throw new Error('broken');
  };
  const faults = [];
  const page = new Page((name) => faults.push(name));
  page.add({ ...report, evidence: { ...report.evidence, model: { name: 'kv', reference } } });
  const { index, details } = dataOf(page.html());
  expect(index.entries[0].sentence).toContain('returned "stale"');
  expect([faults, details[0].notes]).toEqual([['h.jsonl'], ['It could not be drawn: Error: broken']]);
});
