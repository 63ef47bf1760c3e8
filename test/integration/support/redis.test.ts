import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { startRedis } from './redis.js';

test('a durable server keeps its writes across a crash', async () => {
  const redis = await startRedis({ durable: true });
  onTestFinished(redis.stop);
  const send = (...words) => execFileSync('redis-cli', ['-u', redis.url, ...words], { encoding: 'utf8' }).trim();
  expect(send('incr', 'hits')).toBe('1');
  await redis.kill();
  await redis.start();
  expect(send('incr', 'hits')).toBe('2');
});
