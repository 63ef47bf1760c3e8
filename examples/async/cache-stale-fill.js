import { RacyCache } from '../services/async-cache.js';

const store = (map) => ({ get: (key) => map.get(key), put: (key, value) => void map.set(key, value) });

export default {
  concurrency: 'async',
  model: 'kv',
  create: ({ remote }) => new RacyCache(remote(store(new Map()))),
  attach: (cache) => ({ get: (key) => cache.get(key), put: (key, value) => cache.put(key, value) }),
};
