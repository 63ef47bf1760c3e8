import { expect, test } from 'vitest';
import * as linpoint from '../../dist/src/index.js';

const { assertLinearizable, assertSubject, check, explore, InputError, Recorder, readHistory, replay, run } = linpoint;

test.each([
  [() => check('queue', [], { capacity: 1 }), /check has no option "capacity"\. That goes with the model/],
  [() => check('queue', [], 1000), /options of check must be an object, with any of: timeout, maxMemory/],
  [() => readHistory([''], { nilread: 'unknown' }), /Did you mean "nilRead"/],
  [() => assertLinearizable([], 'queue', { limit: 1 }), /"limit"\. It has: timeout, maxMemory, out/],
  [() => assertSubject('treap-locked', { lockfree: true }), /Did you mean "lockFree"/],
  [() => assertSubject('treap', { run: { operations: 9 } }), /"run" has no option "operations"/],
  [() => run('treap-locked', { lockFree: true }), /run has no option "lockFree"/],
  [() => explore('treap', { failOnRaces: true }), /Did you mean "failOnRace"/],
  [() => replay('histories/treap-locked.jsonl', { schedules: 1 }), /replay has no option "schedules"/],
  [() => new Recorder({ timeOut: 1 }), /Did you mean "timeout"/],
])('an option that would be ignored is refused: %#', async (call, message) => {
  const error = await (async () => call())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
