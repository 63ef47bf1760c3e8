import type { Alarm, TimerHost } from '../../timers/timers.js';
import { moveToBackground } from '../worker/causes.js';
import { loop, Task } from '../worker/event-loop.js';
import { Activity, log } from '../worker/log-writer.js';
import { atEnd, LOOP, newScope } from './interception.js';

/** Nobody waits for an interval or for a timer without a reference, so what those do is background work. */
class TimerTask extends Task implements Alarm {
  constructor(kind: 'timer' | 'immediate', delay: number, repeats: boolean, fire: () => void) {
    const text = (): string => (kind === 'timer' ? `${repeats ? 'interval' : 'timer'} of ${delay} ms` : kind);
    const activity = new Activity(LOOP, kind, text);
    super(kind, newScope(), kind, () => {
      if (!this.isAwaited) moveToBackground(this.scope);
      log.access('timer', activity);
      fire();
    });
    this.delay = delay;
    this.repeats = repeats;
    if (repeats) moveToBackground(this.scope);
    loop.add(this);
  }

  get isSet(): boolean {
    return loop.has(this);
  }

  set(): void {
    loop.remove(this);
    loop.add(this);
  }

  clear(): void {
    loop.remove(this);
  }
}

export const loopTimers: TimerHost = {
  controls: () => true,
  alarm: (kind, delay, repeats, fire) => new TimerTask(kind, delay, repeats, fire),
  atEnd,
};
