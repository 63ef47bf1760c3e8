import channel, { openChannel } from './channel.js';

/** The bug: it wakes a receiver only when the channel was empty, so two puts in a row wake one of two receivers. */
export default {
  ...channel,
  attach: (shared) =>
    openChannel(shared, (count, wasStuck) => {
      if (wasStuck) Atomics.notify(shared.state, count, 1);
    }),
};
