import { Construction } from '../treap/construction.js';
import { createArena, treapSubject } from './treap-subject.js';

/** The lock-free treap, as `linpoint/treap` exports it. */
export default treapSubject(createArena, (shared, process) => new Construction(shared, process));
