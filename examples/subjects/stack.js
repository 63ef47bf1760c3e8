import { stackSubject } from './treiber-stack.js';

/** The fix for ABA: each change of a list's head also counts up a tag, so a head that has come back looks different. */
export default stackSubject((head, node) => (((head >> 16) + 1) << 16) | node);
