import { OutOfBudget, type Shortage } from '../budget.js';
import { type Events, isReturn, NEVER } from '../history/events.js';
import type { Finding, Plan } from '../models/model.js';
import { Decider, STEPS_AFTER_VIOLATION, STEPS_PER_EVENT } from './decider.js';
import { MergedOrder } from './merged-order.js';
import { type Parts, split } from './split.js';
import type { Workspace } from './workspace.js';

/** A part's first turn is this many steps beside one pass, and each later turn is `TURN_GROWTH` times the last. */
const FIRST_TURN = 1 << 14;
const TURN_GROWTH = 8;

export interface Violation extends Finding {
  culprit: number;
  /** Of the culprit's part, ending with its return. */
  events: Events;
}

/** An undecided part, and the position in it that no order got past. */
export interface Stuck {
  events: Events;
  position: number;
}

/** Gives the parts of a history turns of growing length, so that a hard one cannot hide a violation in another. */
export class RoundRobin {
  /** The earliest found. */
  violation: Violation | undefined;
  /** Why some parts were left undecided, if the budget was the cause. */
  shortage: Shortage | undefined;
  /** How far the search got in each undecided part that has had a turn. */
  readonly stuck = new Map<number, Stuck>();
  /** In the parts that are decided. */
  returnsDecided = 0;
  private eventsDecided = 0;
  private undecidedCount: number;
  private readonly parts: Parts;
  private readonly orders: MergedOrder;
  private decider: Decider;

  constructor(
    private readonly workspace: Workspace,
    private readonly plan: Plan,
    private readonly onViolation?: (culprit: number) => void,
  ) {
    this.parts = split(workspace, plan.keys);
    this.undecidedCount = this.parts.count;
    this.orders = new MergedOrder(workspace.history, workspace.budget);
    this.decider = this.newDecider();
  }

  /** Whether every part is decided, at least as far as the violation. */
  get isComplete(): boolean {
    return this.undecidedCount === 0;
  }

  /** An order of all that was found linearizable. */
  order(): Int32Array {
    return this.orders.merge();
  }

  run(): void {
    const { workspace } = this;
    let waiting = Array.from({ length: this.parts.count }, (_, part) => part);
    let lastStep = Infinity;
    for (let scale = 1; waiting.length > 0 && workspace.steps < lastStep; scale *= TURN_GROWTH) {
      const isAlone = waiting.length === 1;
      waiting = waiting.filter((part) => {
        if (this.shortage === 'timeout') return false;
        const events = this.eventsToDecide(part);
        const turn = isAlone ? Infinity : scale * (FIRST_TURN + STEPS_PER_EVENT * events.length);
        return !this.takeTurn(part, events, Math.min(lastStep, workspace.steps + turn));
      });
      if (this.violation) lastStep = Math.min(lastStep, workspace.steps + STEPS_AFTER_VIOLATION);
    }
  }

  private eventsToDecide(part: number): Events {
    const { history } = this.workspace;
    const events = this.parts.eventsOf(part);
    return this.violation ? history.prefix(events, history.return[this.violation.culprit]) : events;
  }

  /** Returns whether the part needs no more turns. */
  private takeTurn(part: number, events: Events, lastStep: number): boolean {
    const { decider } = this;
    let finding: Finding | undefined;
    let isOutOfBudget = false;
    try {
      finding = events.length === 0 ? { order: events } : decider.decide(this.plan, events, lastStep);
    } catch (error) {
      if (!(error instanceof OutOfBudget)) throw error;
      this.shortage = error.reason;
      isOutOfBudget = true;
      // Lets go of the memo, so that the other parts have room.
      this.decider = this.newDecider();
    }
    if (!finding?.order) {
      this.stuck.set(part, { events, position: decider.reached });
      if (decider.suspect !== undefined) this.noteViolation({ culprit: decider.suspect }, events);
      // With no end to its turn, it has stopped by itself.
      return isOutOfBudget || lastStep === Infinity;
    }
    this.noteViolation(finding, events);
    this.orders.add(finding.order);
    this.stuck.delete(part);
    this.undecidedCount--;
    this.eventsDecided += events.length;
    for (let at = 0; at < events.length; at++) if (isReturn(events[at])) this.returnsDecided++;
    this.workspace.budget.progress.done = this.eventsDecided;
    return true;
  }

  private noteViolation({ culprit, order }: Finding, events: Events): void {
    const { history } = this.workspace;
    if (culprit === undefined) return;
    if (history.return[culprit] > (this.violation ? history.return[this.violation.culprit] : NEVER)) return;
    this.violation = { culprit, order, events: history.prefix(events, history.return[culprit]) };
    this.onViolation?.(culprit);
  }

  private newDecider(): Decider {
    const decider = new Decider(this.workspace);
    decider.onProgress = () => {
      this.workspace.budget.progress.done = this.eventsDecided + decider.reached;
    };
    return decider;
  }
}
