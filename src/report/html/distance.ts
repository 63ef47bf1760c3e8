import type { DrawnOperation } from './page-data.js';

/** How many ranks lie between an interval and the focus. */
export const distance = (start: number, end: number, focus: number): number => Math.max(0, start - focus, focus - end);

/** An unknown outcome counts only until it takes effect: thousands of them would otherwise crowd out the rest. */
export const distanceOf = (operation: DrawnOperation, focus: number): number =>
  distance(operation.call, operation.return ?? operation.effect ?? operation.call, focus);
