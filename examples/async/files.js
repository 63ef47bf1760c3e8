import { FileStore } from './lib/file-store.js';

export default {
  concurrency: 'async',
  model: 'kv',
  create: ({ folder }) => new FileStore(folder),
  attach: (store) => store,
};
