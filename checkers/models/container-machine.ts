import type { History } from '../history/history.js';
import { FALSE, NULL, type ValueId } from '../history/values.js';
import type { PlainContainer } from '../reference-models/containers.js';
import { ILLEGAL, type Machine, type Outcome, READ, type Role, type State, UPDATE } from '../search/machine.js';
import { type Contents, EMPTY } from './contents.js';

/** A queue, stack or priority queue. An operation with an argument puts, and one without takes. */
export class ContainerMachine implements Machine {
  readonly initial: State;
  /** If not, a take that gives `null` found the container empty. */
  private readonly mayHoldNull: boolean;

  constructor(
    private readonly history: History,
    private readonly contents: Contents,
    private readonly plain: () => PlainContainer,
    private readonly init: ValueId[],
    private readonly capacity: number,
  ) {
    this.initial = this.holding(init);
    this.mayHoldNull = init.includes(NULL) || history.columns.args.includes(NULL);
  }

  roleOf(op: number): Role {
    const { history } = this;
    if (!history.hasOutcome(op)) return UPDATE;
    if (this.isPut(op)) return this.wasRefused(op) ? READ : UPDATE;
    return history.columns.result[op] === NULL && !this.mayHoldNull ? READ : UPDATE;
  }

  step(state: State, op: number): State {
    const { history, contents } = this;
    if (history.hasOutcome(op)) {
      const isLegal = this.isPut(op)
        ? this.wasRefused(op) === contents.size(state) >= this.capacity
        : history.columns.result[op] === this.first(state);
      if (!isLegal) return ILLEGAL;
    }
    return this.after(state, op);
  }

  outcomes(state: State, op: number): Outcome[] {
    const next = this.after(state, op);
    if (!this.isPut(op)) return [{ result: this.history.values.get(this.first(state)), next }];
    return [{ result: this.capacity === Infinity ? undefined : next !== state, next }];
  }

  describe(state: State): unknown {
    return this.contents.items(state).map((item) => this.history.values.get(item));
  }

  stateAfter(order: Int32Array): State {
    const container = this.plain();
    for (const item of this.init) container.put(item);
    for (const op of order) {
      if (!this.isPut(op)) container.take();
      else if (container.size() < this.capacity) container.put(this.history.arg(op, 0));
    }
    return this.holding(container.items());
  }

  private holding(items: ValueId[]): State {
    return items.reduce((state, item) => this.contents.put(state, item), EMPTY);
  }

  private isPut(op: number): boolean {
    return this.history.argCount(op) > 0;
  }

  private wasRefused(op: number): boolean {
    return this.capacity !== Infinity && this.history.columns.result[op] === FALSE;
  }

  private first(state: State): ValueId {
    return state === EMPTY ? NULL : this.contents.first(state);
  }

  private after(state: State, op: number): State {
    const { contents } = this;
    if (!this.isPut(op)) return state === EMPTY ? EMPTY : contents.withoutFirst(state);
    return contents.size(state) >= this.capacity ? state : contents.put(state, this.history.arg(op, 0));
  }
}
