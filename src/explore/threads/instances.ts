import { isThenable } from '../../subject/attachment.js';
import { setupFailed } from '../../subject/lifecycle.js';
import type { CreateContext, Subject } from '../../subject/subject.js';
import { describeThrown } from '../../subject/thrown.js';
import { Environment, simulate } from '../determinism.js';
import type { Schedule } from '../schedule.js';

/** Calls `create` for each schedule, with that schedule's random numbers and a clock that starts at 0. */
export function createInstances(subject: Subject, context: CreateContext, schedules: readonly Schedule[]): unknown[] {
  const environment = new Environment();
  const restore = simulate(environment);
  try {
    return schedules.map(({ random }) => {
      environment.reseed(`${random}/create`);
      return subject.create({ ...context });
    });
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
