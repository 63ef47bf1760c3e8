import { Construction } from '../treap/construction.js';
import { treapSubject } from './treap-subject.js';

/** The lock-free treap, as `linpoint/treap` exports it. */
export default treapSubject((shared, process) => new Construction(shared, process));
