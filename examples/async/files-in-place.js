import { InPlaceStore } from './lib/file-store.js';

export default {
  concurrency: 'async',
  model: 'kv',
  create: ({ folder }) => new InPlaceStore(folder),
  attach: (store) => store,
};
