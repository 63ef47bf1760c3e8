// Checks two counters on a Redis server of yours. Run: node examples/services/check-redis-counter.js URL
import assert from 'node:assert';
import { assertLinearizable, Recorder } from 'linpoint';
import { exercise, withGetThenSet, withIncr } from './redis-counter.js';

const url = process.argv[2];
if (!url) {
  console.error('Give the URL of a Redis server that you have started, as in redis://127.0.0.1:PORT');
  process.exit(2);
}

async function test(counterOn) {
  const recorder = new Recorder({ timeout: 5000 });
  await exercise(recorder, url, counterOn);
  return assertLinearizable(recorder, 'counter', { out: false });
}

console.log(`INCR passed, with ${(await test(withIncr)).operations} operations.`);

await assert.rejects(test(withGetThenSet), (error) => {
  console.log(`GET then SET was caught.\n\n${error.message}`);
  return error instanceof assert.AssertionError;
});
