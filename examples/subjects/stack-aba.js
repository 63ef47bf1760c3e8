import { stackSubject } from './treiber-stack.js';

/** The bug: a node can be popped and pushed again between a load of the head and its swap. stack.js fixes it. */
export default stackSubject((_head, node) => node);
