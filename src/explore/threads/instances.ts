import { isThenable } from '../../subject/attachment.js';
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
): Pick<Batch, 'instances' | 'times' | 'uses'> {
  const environment = new Environment();
  const times: number[] = [];
  const restore = simulate(environment);
  try {
    const instances = schedules.map((schedule) => {
      environment.begin(schedule, 'create');
      const instance = subject.create({ ...context });
      times.push(schedule.version === 1 ? 0 : environment.ownTime);
      return instance;
    });
    return { instances, times, uses: environment.uses };
  } catch (error) {
    throw setupFailed('create', describeThrown(error));
  } finally {
    restore();
  }
}

export function closeInstances(subject: Subject, instances: readonly unknown[]): void {
  for (const instance of instances) {
    // A schedule that was cut off may leave the object in any state, and it is not used again.
    if (subject.close || isThenable(instance)) (async () => subject.close?.(await instance))().catch(() => {});
  }
}
