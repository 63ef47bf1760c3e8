import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { check, Recorder } from '../../dist/src/index.js';
import '../../dist/src/vitest/index.js';
import { connect, withIncr } from '../../examples/services/redis-counter.js';
import { startRedis } from './support/redis.js';

async function started(options) {
  const redis = await startRedis(options);
  onTestFinished(redis.stop);
  return redis;
}

async function counterOn(redis) {
  const connection = await connect(redis.url);
  onTestFinished(() => connection.disconnect());
  return withIncr(connection, 'hits');
}

test('INCR passes, and GET then SET is caught', async () => {
  const { url } = await started();
  const printed = execFileSync(process.execPath, ['examples/services/check-redis-counter.js', url], {
    encoding: 'utf8',
  });
  expect(printed).toMatch(/^INCR passed, with 400 operations.\nGET then SET was caught.*fetchAdd\(1\).*culprit/s);
});

test('an INCR that timed out on a paused server may still take effect', async () => {
  const redis = await started();
  const counter = await counterOn(redis);
  const recorder = new Recorder();
  redis.signal('SIGSTOP');
  await expect(recorder.wrap(counter, { timeout: 20 }).fetchAdd(1)).rejects.toMatchObject({ name: 'TimeoutError' });
  redis.signal('SIGCONT');
  expect(await recorder.wrap(counter).read()).toBe(1);
  expect(recorder).toBeLinearizable('counter');
  expect([...recorder].slice(1)).not.toBeLinearizable('counter');
});

test.each([
  [true, 'linearizable'],
  [false, 'violation'],
])('with durable %s, a crash under load gives: %s', async (durable, verdict) => {
  const redis = await started({ durable });
  const recorder = new Recorder();
  const clients = await Promise.all([counterOn(redis), counterOn(redis), counterOn(redis)]);
  let done = 0;
  const addUntilCutOff = async (counter) => {
    for (; done < 100_000; done++) await recorder.wrap(counter).fetchAdd(1);
  };
  const cutOff = Promise.allSettled(clients.map(addUntilCutOff));
  await vi.waitUntil(() => done > 50, { timeout: 60_000, interval: 5 });
  await redis.kill();
  await cutOff;
  await redis.start();
  await recorder.wrap(await counterOn(redis)).read();
  expect([...recorder].filter((operation) => operation.return === undefined)).toHaveLength(3);
  expect(check('counter', recorder).verdict).toBe(verdict);
});
