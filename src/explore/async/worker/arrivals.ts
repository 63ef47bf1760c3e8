import { jobs } from './causes.js';
import { ARRIVAL, type Choices } from './choices.js';
import { loop, type Task } from './event-loop.js';

/** In one step. A chain of microtasks that is longer still is most likely a loop. */
const MOST_MOMENTS = 200;

const resolved = Promise.resolve();
const { nextTick } = process;

/**
 * Lets a process make its call between two microtasks. Only a caller's code can do that, so it starts where such code
 * runs, and from there waits as a chain of `await`s would: at the back of the real queue, once each time round.
 */
export class Arrivals {
  /** Whether a step had more moments than were looked at. */
  skippedSome = false;
  private index = ARRIVAL;
  private isWaiting = false;
  private isCalling = false;
  /** The count of jobs that had run at the last look, and at the last moment that was offered. */
  private seen = 0;
  private offered = 0;
  private ticksSeen = 0;
  /** A moment is no branch if nothing runs after it: the call might as well be the next step. */
  private unrecorded: { index: number; count: number } | undefined;

  constructor(private readonly choices: Choices) {}

  beginStep(): void {
    this.index = ARRIVAL;
    this.unrecorded = undefined;
    this.ticksSeen = jobs.ticksQueued;
  }

  /** A caller's code is running: it has just made a call or seen one return, or it shares a remote's answer. */
  open(): void {
    if (this.isCalling || !this.choices.mayArrive(this.index)) return;
    this.offer();
    if (this.isWaiting) return;
    this.isWaiting = true;
    this.seen = jobs.run;
    resolved.then(this.look);
  }

  private readonly look = (): void => {
    // This look is a job too.
    const othersRan = jobs.run > this.seen + 1;
    if (othersRan && jobs.run > this.offered + 1) this.offer();
    else if (!othersRan) this.offered++;
    this.seen = jobs.run;
    if (!this.choices.mayArrive(this.index) || this.index > MOST_MOMENTS) this.isWaiting = false;
    else if (othersRan) resolved.then(this.look);
    else if (jobs.ticksQueued > this.ticksSeen) {
      // The ticks that are queued run first, and then the microtasks that they make.
      nextTick(this.look);
      this.ticksSeen = jobs.ticksQueued;
    } else this.isWaiting = false;
  };

  private offer(): void {
    const { choices } = this;
    this.isCalling = true;
    for (let call = this.choose(); call; call = this.choose()) {
      choices.recordBranch(this.index - 1, this.unrecorded?.count ?? 0, choices.taken?.at(-1) ?? 0);
      this.unrecorded = undefined;
      loop.remove(call);
      call.scope?.runInAsyncScope(call.run, undefined, 'none');
    }
    this.isCalling = false;
    this.offered = jobs.run;
  }

  private choose(): Task | undefined {
    const { choices, unrecorded } = this;
    if (unrecorded) choices.recordBranch(unrecorded.index, unrecorded.count, 0);
    this.unrecorded = undefined;
    const calls = loop.pending.filter(({ kind }) => kind === 'call');
    if (calls.length === 0) return undefined;
    this.skippedSome ||= this.index > MOST_MOMENTS;
    if (this.index > MOST_MOMENTS) return undefined;
    this.unrecorded = { index: this.index++, count: calls.length + 1 };
    return calls[choices.decide(this.unrecorded.index, this.unrecorded.count) - 1];
  }
}
