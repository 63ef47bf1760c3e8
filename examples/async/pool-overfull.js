import { OverfullPool } from './lib/pool.js';

export default {
  concurrency: 'async',
  model: 'semaphore',
  init: 2,
  create: ({ remote }) => new OverfullPool(remote({ connect: () => ({}) }), 2),
  attach(pool) {
    const mine = [];
    return { acquire: async () => mine.push(await pool.acquire()), release: () => pool.release(mine.pop()) };
  },
};
