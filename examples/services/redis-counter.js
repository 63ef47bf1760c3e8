import { randomUUID } from 'node:crypto';
import { Redis } from 'ioredis';

/** One command, so Redis runs it as one step. */
export const withIncr = (redis, key) => ({
  fetchAdd: async (n) => (await (n === 1 ? redis.incr(key) : redis.incrby(key, n))) - n,
  read: async () => Number(await redis.get(key)),
});

/** The bug: another client can add between the GET and the SET. */
export const withGetThenSet = (redis, key) => ({
  ...withIncr(redis, key),
  async fetchAdd(n) {
    const before = Number(await redis.get(key));
    await redis.set(key, before + n);
    return before;
  },
});

export async function connect(url) {
  // By default ioredis sends a command again after a reconnection, and so could add twice in one call.
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null, autoResendUnfulfilledCommands: false });
  // Each command's own rejection says what went wrong.
  redis.on('error', () => {});
  await redis.connect();
  return redis;
}

/** Several clients use one counter at once, each on its own connection, under a key of this run's own. */
export async function exercise(recorder, url, counterOn, { clients = 4, calls = 100 } = {}) {
  const key = `linpoint-example:${randomUUID()}`;
  const connections = await Promise.all(Array.from({ length: clients }, () => connect(url)));
  const play = async (redis, process) => {
    const counter = recorder.wrap(counterOn(redis, key), { process });
    for (let call = 0; call < calls; call++) {
      // The recorder has noted the error, and the client goes on.
      await (call % 4 === 3 ? counter.read() : counter.fetchAdd(1)).catch(() => {});
    }
  };
  try {
    await Promise.all(connections.map(play));
    await connections[0].del(key);
  } finally {
    for (const redis of connections) redis.disconnect();
  }
}
