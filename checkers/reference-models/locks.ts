import type { History } from '../history/history.js';
import { booleanId } from '../history/values.js';
import type { ReferenceModel } from '../models/model.js';
import { gave } from './results.js';

export function mutexReference(history: History, isHeldAtFirst: boolean): ReferenceModel {
  let isHeld = isHeldAtFirst;
  return {
    apply(op) {
      const f = history.name(op);
      const wasHeld = isHeld;
      isHeld = f !== 'release';
      return f === 'tryAcquire' ? gave(history, op, booleanId(!wasHeld)) : isHeld !== wasHeld;
    },
    state: () => (isHeld ? 'held' : 'free'),
  };
}

export function semaphoreReference(history: History, firstPermits: number): ReferenceModel {
  let permits = firstPermits;
  return {
    apply(op) {
      const f = history.name(op);
      const hadPermit = permits > 0;
      if (f === 'release') permits++;
      else if (hadPermit) permits--;
      return f === 'tryAcquire' ? gave(history, op, booleanId(hadPermit)) : hadPermit || f === 'release';
    },
    state: () => permits,
  };
}

export function rwlockReference(history: History): ReferenceModel {
  let [readers, writers] = [0, 0];
  return {
    apply(op) {
      const f = history.name(op);
      const change = f.startsWith('acquire') ? 1 : -1;
      if (f.endsWith('Read')) readers += change;
      else writers += change;
      return readers >= 0 && (writers === 0 || (writers === 1 && readers === 0));
    },
    state() {
      if (readers > 0) return `held by ${readers} ${readers === 1 ? 'reader' : 'readers'}`;
      return writers > 0 ? 'held by a writer' : 'free';
    },
  };
}
