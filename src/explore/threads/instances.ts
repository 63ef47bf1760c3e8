import { isThenable } from '../../subject/attachment.js';
import type { Closer } from '../../subject/closer.js';
import { setupFailed } from '../../subject/lifecycle.js';
import type { CreateContext, Subject } from '../../subject/subject.js';
import { describeThrown } from '../../subject/thrown.js';
import { Environment, simulate } from '../determinism.js';
import type { Schedule } from '../schedule.js';
import type { Batch } from './shared-state.js';

/** Calls `create` for each schedule, with that schedule's random numbers and clock. */
export function createInstances(
  subject: Subject,
  context: CreateContext,
  schedules: readonly Schedule[],
  closer: Closer,
): Pick<Batch, 'instances' | 'times' | 'uses'> {
  const environment = new Environment();
  const times: number[] = [];
  const instances: unknown[] = [];
  const restore = simulate(environment);
  try {
    for (const schedule of schedules) {
      environment.begin(schedule, 'create');
      instances.push(subject.create({ ...context }));
      times.push(schedule.version === 1 ? 0 : environment.ownTime);
    }
    return { instances, times, uses: environment.uses };
  } catch (error) {
    closeInstances(subject, instances, closer);
    throw setupFailed('create', describeThrown(error));
  } finally {
    restore();
  }
}

export function closeInstances(subject: Subject, instances: readonly unknown[], closer: Closer): void {
  for (const instance of instances) {
    // An async `create` is refused, but what it goes on to make must be closed all the same.
    if (isThenable(instance))
      closer.call(() =>
        instance.then(
          (made) => subject.close?.(made),
          () => {},
        ),
      );
    else if (subject.close) closer.call(() => subject.close?.(instance));
  }
}
