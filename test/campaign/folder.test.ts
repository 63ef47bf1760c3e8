import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { CampaignFolder } from '../../src/campaign/folder/campaign-folder.js';
import { FailureStore } from '../../src/campaign/folder/failure-store.js';
import { scratchPackage } from '../support/subjects.js';
import { finding } from './support.js';

vi.mock('node:fs', async (original) => {
  const real = await original();
  return { ...real, writeFileSync: vi.fn(real.writeFileSync) };
});
afterEach(() => fs.writeFileSync.mockReset());

const scratch = scratchPackage();
const WHOLE = { index: 1, count: 1 };
let count = 0;
const fresh = () => new CampaignFolder(join(scratch.folder, `campaign-${count++}`));
const filesOf = (folder) => fs.readdirSync(folder.failures).sort();
const textsOf = (folder) => filesOf(folder).map((name) => fs.readFileSync(join(folder.failures, name), 'utf8'));

/** The next write gets half-way. */
function fillDisk() {
  const write = fs.writeFileSync.getMockImplementation();
  fs.writeFileSync.mockImplementationOnce((file, text) => {
    write(file, text.slice(0, text.length / 2));
    throw Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', syscall: 'write' });
  });
}

test('a seed is used once, but by each shard of one split', () => {
  const { path } = fresh();
  const claim = (index, count) => new CampaignFolder(path).claimSeed(7, { index, count });
  expect([claim(1, 2), claim(2, 2), claim(1, 2), claim(1, 1), claim(1, 3), claim(2, 2)]).toEqual([7, 7, 8, 9, 10, 8]);
});

test('totals add up over earlier campaigns, past a damaged one', () => {
  const { path } = fresh();
  for (const jobs of [1, 2, 4]) {
    const folder = new CampaignFolder(path);
    folder.claimSeed(1, WHOLE);
    folder.saveTotals(new Map([['treap', { jobs, schedules: 10, operations: 100, undecided: 0 }]]));
  }
  fs.writeFileSync(join(path, 'seeds/2/totals.json'), '{"treap":');
  expect(new CampaignFolder(path).earlierTotals().get('treap')).toMatchObject({ jobs: 5, schedules: 20 });
});

test.each([
  ['{"linpoint":"campaign","version":2}', /layout version 2.*upgrade linpoint/],
  ['{"linpoint":"campaign"', /damaged, or is not linpoint's/],
  ['{"name":"spring sale"}', /damaged, or is not linpoint's/],
])('the manifest %s is refused', (text, message) => {
  const path = dirname(scratch.write(`refused-${count++}/campaign.json`, text));
  expect(() => new CampaignFolder(path)).toThrow(message);
  expect(fs.readdirSync(path)).toEqual(['campaign.json']);
});

test.each(['utf8', 'utf16le'])('a manifest that an editor saved as %s with a byte order mark opens', (encoding) => {
  const bytes = Buffer.from('\ufeff{"linpoint":"campaign",\r\n"version":1}\r\n', encoding);
  const path = dirname(scratch.write(`marked-${count++}/campaign.json`, bytes));
  expect(new CampaignFolder(path).claimSeed(1, WHOLE)).toBe(1);
});

test('repeats of a bug fold into the smallest, and other bugs get files of their own', () => {
  const folder = fresh();
  const store = new FailureStore(folder, 'treap');
  for (const operations of [5, 2, 4]) store.add(finding({ operations }));
  expect(textsOf(folder)).toEqual(['{"operations":2}\n']);
  store.add(finding({ reason: 'deadlock' }));
  for (const signature of 'abcdef') store.add(finding({ signature }));
  expect(store.kept.map(({ seen }) => seen)).toEqual([3, 1, 1, 1, 1, 1, 1, 1]);
  expect([filesOf(folder).length, store.overflowed]).toEqual([8, false]);
  for (const signature of 'ghijklmn') store.add(finding({ signature }));
  expect([filesOf(folder).length, store.overflowed]).toEqual([13, true]);
});

test('a failure that is not shrunk gives way only to its own job, or to a bug whose marks it has', () => {
  const store = new FailureStore(fresh(), 'treap');
  const kept = () => store.kept.map(({ finding: { form, job } }) => `${form} ${job}`);
  for (const job of [1, 2]) store.add(finding({ form: 'unshrunk', signature: 'x\ny', job }), false);
  store.add(finding({ form: 'recorded', signature: 'seen by size', job: 3 }));
  store.add(finding({ signature: 'z', job: 1 }));
  expect(kept()).toEqual(['unshrunk 2', 'recorded 3', 'shrunk 1']);
  store.add(finding({ form: 'unshrunk', signature: 'w\nz', job: 4 }), false);
  store.add(finding({ signature: 'y', job: 5 }));
  expect(kept()).toEqual(['recorded 3', 'shrunk 1', 'shrunk 5']);
});

test('a failure is on disk before it is shrunk, and gives way once it is', () => {
  const folder = fresh();
  const store = new FailureStore(folder, 'treap');
  store.add(finding({ form: 'unshrunk' }), false);
  store.add(finding({ form: 'recorded', reason: 'exception' }));
  expect(filesOf(folder)).toEqual(['treap.exception.recorded.jsonl', 'treap.not-linearizable.unshrunk.jsonl']);
  store.add(finding());
  store.add(finding({ form: 'recorded' }));
  expect(textsOf(folder)).toEqual(['{"form":"recorded","reason":"exception"}\n', '{}\n']);
  expect(store.kept.map(({ seen }) => seen)).toEqual([1, 2]);
});

test("a fixed bug's file and the user's own are never replaced", () => {
  const folder = fresh();
  new FailureStore(folder, 'treap').add(finding({ operations: 9 }));
  const own = scratch.write(`${basename(folder.path)}/failures/mine.jsonl`, 'mine');
  const store = new FailureStore(folder, 'treap');
  store.confirm(own, finding({ signature: 'remove', operations: 9 }));
  store.add(finding({ signature: 'remove', operations: 2 }));
  store.add(finding({ operations: 2 }));
  expect(textsOf(folder).sort()).toEqual(['mine', '{"operations":2}\n', '{"operations":9}\n']);
});

test('campaigns in one folder fold together, and subjects with one file name do not', () => {
  const folder = fresh();
  const stores = ['./a/-q.js', './a/-q.js', './b/-q.js'].map((name) => new FailureStore(folder, name));
  for (const store of stores) store.add(finding());
  expect(filesOf(folder)).toEqual([expect.stringMatching(/^_q-/), expect.stringMatching(/^_q-/)]);
});

test('a full disk leaves the old file whole, and a new failure goes elsewhere', () => {
  const folder = fresh();
  const store = new FailureStore(folder, 'treap');
  store.add(finding({ operations: 5 }));
  fillDisk();
  store.add(finding({ operations: 2 }));
  fillDisk();
  store.add(finding({ reason: 'deadlock' }));
  expect(store.writeError.message).toMatch(/the disk is full/);
  expect(textsOf(folder)).toEqual(['{"operations":5}\n']);
  expect(fs.readdirSync(folder.path).sort()).toEqual(['campaign.json', 'failures', 'seeds']);
  expect(fs.readFileSync(store.kept[1].file, 'utf8')).toBe('{"reason":"deadlock"}\n');
  fs.rmSync(dirname(store.kept[1].file), { recursive: true });
});
