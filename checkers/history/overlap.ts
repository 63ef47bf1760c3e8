import { isReturn } from './events.js';
import type { History } from './history.js';

/** How many operations were open at the same time as another. */
export function countOverlapping(history: History): number {
  let [open, alone, previousWasLoneCall] = [0, 0, false];
  for (const event of history.events) {
    if (isReturn(event) && previousWasLoneCall) alone++;
    previousWasLoneCall = !isReturn(event) && open === 0;
    open += isReturn(event) ? -1 : 1;
  }
  return history.length - alone - (previousWasLoneCall ? 1 : 0);
}
