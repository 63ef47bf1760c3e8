import { describe, expect, test } from 'vitest';
import { callsIn, completed, jsonLines, read } from './support.js';

const NATIVE = jsonLines({ f: 'write', args: [1], call: 1, return: 2 });
const EVENTS = ['invoke', 'ok'].map((type) => ({ type, process: 0, f: 'write', value: 1 }));
const WRITE = [['write', [1], null]];
const fenced = (text, language = '') => `\`\`\`${language}\n${text}\n\`\`\`\n`;

describe.each([
  ['native', NATIVE],
  ["Jepsen's JSON", jsonLines(...EVENTS)],
  ['an array', JSON.stringify(EVENTS, null, 2)],
])('%s is read', (_, text) => {
  test.each([
    ['in a fence', fenced(text, 'json')],
    ['under a heading', `# A history\n\n${fenced(text)}`],
    ['after a comment', `// from the {nightly} run\r\n${text}`],
    ['between comments', `/* one\n two */\n${text} // done\n#end`],
    ['with a comment inside its list', text.replace(/^\[/, '[ // events\n')],
  ])('%s', async (_, saved) => expect(await callsIn(saved)).toEqual(WRITE));
});

test.each([completed('write 1'), '0\t:invoke\t:write\t1\n0\t:ok\t:write\t1'])('%j is read in a fence', async (text) => {
  expect(await callsIn(fenced(text, 'clojure'))).toEqual(WRITE);
});

test('lines are counted through a comment', async () => {
  expect((await read(`/*\r\n\r\n*/\n${NATIVE}`)).at(0).line).toBe(4);
});

test.each([
  [jsonLines({ ClientId: 0, Input: { op: 0 }, Call: 1, Output: {}, Return: 2 }), /Porcupine's operations, as JSON/],
  [
    JSON.stringify([{ ClientId: 1, Input: { Type: 'txn', Txn: {} }, Call: 1, Output: {}, Return: 2 }]),
    /etcd's robustness/,
  ],
  [jsonLines({ ClientId: 0, Kind: false, Value: 1, Id: 0 }), /Porcupine's events/],
  [JSON.stringify({ history: EVENTS }), /inside "history"/],
  [`Here it is:\n${fenced(JSON.stringify(EVENTS, null, 2))}`, /looks like Markdown/],
  ['{"f": "read", // late\n"call": 1}', /a comment may stand only between records/],
  [`${NATIVE}/* unfinished`, /comment never closes/],
  [Buffer.from('c0ec0ecaf7cde30b636f6e63', 'hex'), /binary test\.fressian/],
])('%#: is told what it is', (content, message) => expect(read(content)).rejects.toThrow(message));
