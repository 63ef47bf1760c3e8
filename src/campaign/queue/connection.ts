import type { Redis, RedisOptions } from 'ioredis';
import { InputError } from '../../../checkers/input-error.js';
import { type Address, withoutPassword } from './address.js';

export type BullMq = typeof import('bullmq');

export interface Connection {
  bullmq: BullMq;
  redis: Redis;
}

/** Tells the user something while the work goes on. */
export type Notify = (sentence: string) => void;

const CONNECT_MILLISECONDS = 5000;
const RECONNECT_MILLISECONDS = 500;

async function loadLibraries(): Promise<{ bullmq: BullMq; Client: typeof Redis }> {
  try {
    const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]);
    return { bullmq, Client: ioredis.default as unknown as typeof Redis };
  } catch (error) {
    if (!/MODULE_NOT_FOUND/.test(String((error as NodeJS.ErrnoException)?.code))) throw error;
    throw new InputError('a queue needs BullMQ and ioredis. Install them with: npm install --save-dev bullmq ioredis');
  }
}

/** Rejects with the first thing that goes wrong. `connect` itself would say only that the connection is closed. */
function handshake(redis: Redis): Promise<void> {
  return new Promise<void>((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('it does not answer')), CONNECT_MILLISECONDS);
    redis.once('error', reject);
    // ioredis stays on database 0 if it cannot select another, and is ready even if it may not send commands.
    const greeted = redis.connect().then(() => redis.select(redis.options.db ?? 0));
    greeted.then(() => resolve(), reject).finally(() => clearTimeout(timer));
  });
}

/** The first connection must succeed. After that it reconnects for ever, and says so once for each outage. */
export async function connect(address: Address, options: RedisOptions, notify: Notify): Promise<Connection> {
  const { bullmq, Client } = await loadLibraries();
  const retryStrategy = (): number => RECONNECT_MILLISECONDS;
  const redis = new Client({ ...address.options, ...options, retryStrategy, lazyConnect: true, disconnectTimeout: 0 });
  // Without a listener, ioredis prints each failed attempt.
  redis.on('error', () => {});
  try {
    await handshake(redis);
  } catch (error) {
    redis.disconnect();
    throw new InputError(`cannot use Redis at ${address.shown}: ${withoutPassword(error, address)}`);
  }
  let isDown = false;
  redis.on('reconnecting', () => {
    if (!isDown) notify(`Lost Redis at ${address.shown}. Trying again until it is back.`);
    isDown = true;
  });
  redis.on('ready', () => {
    if (isDown) notify('Redis is back.');
    isDown = false;
  });
  return { bullmq, redis };
}
