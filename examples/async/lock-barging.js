import { BargingLock } from './lib/lock.js';

export default {
  concurrency: 'async',
  model: 'mutex',
  create: () => new BargingLock(),
  attach: (lock) => lock,
};
