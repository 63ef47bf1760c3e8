import { michaelScott } from './michael-scott.js';

export { fixed } from './michael-scott.js';

/** A dequeue reads the value after its swap, by when the node may have been reused. */
export default michaelScott({ isTagged: true, readsFirst: false });
