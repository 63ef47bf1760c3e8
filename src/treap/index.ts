export type { ArenaOptions, SharedArena } from './arena.js';
export { ArenaFullError } from './arena-full-error.js';
export type { Draft } from './draft.js';
export { SharedTreap, type TreapSnapshot } from './shared-treap.js';
export { type StructureOptions, type StructureSnapshot, UniversalConstruction } from './universal-construction.js';
