import { expect, test } from 'vitest';
import { interferenceIn } from '../../../src/report/html/interference.js';

const call = (process) => ({ kind: 'call', process });
const step = (process, access, value, ...operands) => ({
  kind: 'access',
  process,
  access,
  location: 'x',
  value,
  operands,
});
const notes = (...steps) => [...interferenceIn([call(0), call(1), ...steps])];
const awayAndBack = [step(1, 'store', '2', '2'), step(1, 'store', '1', '1')];

test('a lost update and ABA are pointed out', () => {
  expect(notes(step(0, 'load', '1'), step(1, 'add', '1', '1'), step(0, 'store', '2', '2'))).toEqual([
    [4, 'Overwrites what process 1 wrote since step 3 read it.'],
  ]);
  expect(notes(step(0, 'load', '1'), ...awayAndBack, step(0, 'compareExchange', '1', '1', '5'))).toEqual([
    [5, 'ABA: the CAS succeeds, though process 1 wrote here 2 times since step 3 read it.'],
  ]);
});

test.each([
  ['it read again', [step(0, 'load', '1'), ...awayAndBack, step(0, 'load', '1'), step(0, 'store', '2', '2')]],
  ['the read was in an earlier operation', [step(0, 'load', '1'), ...awayAndBack, call(0), step(0, 'store', '2', '2')]],
  ['the write reads for itself', [step(0, 'load', '1'), ...awayAndBack, step(0, 'add', '1', '1')]],
  ['the CAS expects another value', [step(0, 'load', '7'), ...awayAndBack, step(0, 'compareExchange', '1', '1', '5')]],
  ['nobody else wrote', [step(0, 'load', '1'), step(1, 'load', '1'), step(0, 'store', '2', '2')]],
])('nothing is, if %s', (_, steps) => {
  expect(notes(...steps)).toEqual([]);
});
