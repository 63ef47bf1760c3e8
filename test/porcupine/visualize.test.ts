import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { checkOperationsVerbose, visualize, visualizePath } from '../../dist/src/porcupine/index.js';
import { dataOf, scratch } from '../report/html/support.js';

const { path, read } = scratch();
const model = {
  init: () => 0,
  step: (state, { put }, output) => (put === undefined ? [output === state, state] : [true, put]),
  describeOperation: ({ put }, output) => (put === undefined ? `get() -> ${output}` : `put(${put})`),
  describeState: (state) => `x = ${state}`,
  describeOperationMetadata: ({ node }) => `on ${node}`,
};
const history = (output) => [
  { clientId: 0, input: { put: 7 }, call: 0, return: 10, metadata: { node: 'n1' } },
  { clientId: 1, input: {}, output, call: 20, return: Infinity },
];

test("the page speaks in the model's words, and has the annotations", () => {
  const [, info] = checkOperationsVerbose(model, history(0));
  info.addAnnotations([{ tag: 'network', start: 12, description: 'heals', details: 'at last' }]);
  const { index, details } = dataOf(visualize(model, info));
  const { operations, annotations } = details[0].drawing;
  expect(index.entries[0].sentence).toBe(
    "No order of the operations explains process 1's get() -> 0: the state could only be x = 7.",
  );
  expect(operations).toMatchObject([
    { label: 'get() -> 0', returnTime: 'Infinity' },
    { label: 'put(7)', before: 'x = 0', after: 'x = 7', fields: [['Metadata', 'on n1']] },
  ]);
  expect(annotations).toMatchObject([{ lane: 'network', text: 'heals' }]);
});

test('a stream and a path get the same page', () => {
  const [, info] = checkOperationsVerbose(model, history(7));
  const pieces = [];
  visualize(model, info, { write: (text) => pieces.push(text) });
  visualizePath(model, info, path('page.html'));
  expect(pieces).toEqual([read('page.html')]);
  expect(dataOf(pieces[0]).index.entries[0].outcome).toBe('linearizable');
});

test('the example runs', () => {
  const words = ['--import', 'tsx', 'examples/porcupine/visualize.ts', path('example.html')];
  expect(execFileSync(process.execPath, words, { encoding: 'utf8' })).toBe('Illegal\n');
  expect(dataOf(read('example.html')).details[0].drawing.annotations[0].text).toBe('partition');
});

test('mistakes are named', () => {
  const answer = checkOperationsVerbose(model, []);
  expect(() => visualize(model, answer)).toThrow('needs the info');
  expect(() => visualize(model, answer[1], 'page.html')).toThrow('call visualizePath');
  expect(() => visualizePath(model, answer[1], path('no/page.html'))).toThrow('no such file or folder');
});
