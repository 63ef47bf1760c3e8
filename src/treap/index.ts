export type { ArenaOptions, SharedArena } from './arena.js';
export { ArenaFullError } from './arena-full-error.js';
export { SharedTreap, type TreapSnapshot } from './shared-treap.js';
