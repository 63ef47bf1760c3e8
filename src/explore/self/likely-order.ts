import { isAtomic } from '../access.js';
import type { AccessEvent, Execution } from '../execution.js';

const wordOf = ({ region, offset }: AccessEvent): number => offset * 1024 + region;

/**
 * For each operation, the event at which it most likely took effect. That is mostly at the word that all go through,
 * such as a root or a lock: so it is its last change to the busiest word that it changed, or else its last look at one.
 * For a later `guess`, so many of the busiest words are passed over.
 */
export function likelyMoments({ events }: Execution, guess: number): number[] {
  const uses = new Map<number, number>();
  for (const event of events) {
    if (event.kind === 'access' && isAtomic(event.access)) uses.set(wordOf(event), (uses.get(wordOf(event)) ?? 0) + 1);
  }
  const busiest = guess === 0 ? [] : [...uses].sort((a, b) => b[1] - a[1]).slice(0, guess);
  for (const [word] of busiest) uses.delete(word);
  const moments: number[] = [];
  const open: { op: number; best: number }[] = [];
  events.forEach((event, at) => {
    if (event.kind === 'call') open[event.process] = { op: moments.push(at) - 1, best: 0 };
    const own = open[event.process];
    if (event.kind !== 'access' || !own) return;
    const score = (uses.get(wordOf(event)) ?? 0) + (event.changed ? events.length : 0);
    if (score < own.best) return;
    own.best = score;
    moments[own.op] = at;
  });
  return moments;
}

/** Whether each operation was over, with all that it had started, before the next was called. */
export function wasOneAtATime({ events, operations }: Execution): boolean {
  let [moving, hasBegun] = [-1, false];
  for (const { kind, process } of events) {
    if (kind === 'call' && moving !== -1) return false;
    if (kind === 'access' && hasBegun && process !== moving) return false;
    if (kind === 'call') [moving, hasBegun] = [process, true];
    if (kind === 'return') moving = -1;
  }
  return operations.every((operation) => operation.return !== undefined);
}
