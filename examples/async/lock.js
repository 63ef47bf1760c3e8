import { Lock } from './lib/lock.js';

export default {
  concurrency: 'async',
  model: 'mutex',
  create: () => new Lock(),
  attach: (lock) => lock,
};
