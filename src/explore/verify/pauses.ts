import { WAIT } from '../access.js';
import { type Execution, turnEndedBy } from '../execution.js';
import { NOBODY } from '../process-set.js';
import { type Schedule, TO_THE_END, type Turn } from '../schedule.js';
import type { Step } from './steps.js';

/** Whether a process may be held up by another at this step, whose events start at `position`. */
export function mayWait({ loop, global }: Step, { events }: Execution, position: number): boolean {
  if (loop === 'endless' || loop === 'long') return true;
  for (let index = position + 1; index < events.length && events[index].kind !== 'branch'; index++) {
    const event = events[index];
    if (event.kind === 'access' && event.access === WAIT) return true;
    if (event.kind === 'wake' && global) return true;
  }
  return false;
}

/** The same schedule up to the step at `position`, with each other process in turn paused where it then stands. */
export function pausedBefore({ process }: Step, execution: Execution, position: number): Schedule[] {
  const turns: Turn[] = [];
  // The switch to the step's process follows its branch.
  for (const event of execution.events.slice(0, position + 2)) {
    if (event.kind === 'switch' && event.process !== NOBODY) turns.push(turnEndedBy(event));
  }
  const schedule = execution.exactSchedule();
  return schedule.scenario.flatMap((_, other) => {
    const last = turns.findLastIndex((turn) => turn.process === other);
    if (other === process || last === -1 || turns[last].step === 0) return [];
    const paused = turns.with(last, { ...turns[last], pause: true });
    return { ...schedule, plan: { kind: 'turns', turns: [...paused, { process, op: TO_THE_END, step: 0 }] } };
  });
}
