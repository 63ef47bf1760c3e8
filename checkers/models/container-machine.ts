import { NULL, type ValueId } from '../history/values.js';
import type { PlainContainer } from '../reference-models/containers.js';
import { ILLEGAL, type Machine, type Outcome, READ, type Role, type State, UPDATE } from '../search/machine.js';
import { type ContainerOperations, OFFER, PEEK } from './container-operations.js';
import { type Contents, EMPTY } from './contents.js';

/** A queue, stack or priority queue. */
export class ContainerMachine implements Machine {
  readonly initial: State;

  constructor(
    private readonly operations: ContainerOperations,
    private readonly contents: Contents,
    private readonly plain: () => PlainContainer,
  ) {
    this.initial = this.holding(operations.init);
  }

  roleOf(op: number): Role {
    const { operations } = this;
    return operations.codes[op] === PEEK || operations.wasRefused(op) || operations.foundEmpty(op) ? READ : UPDATE;
  }

  step(state: State, op: number): State {
    const { operations } = this;
    const { history } = operations;
    const size = this.contents.size(state);
    if (operations.waitsAt(op, size)) return ILLEGAL;
    if (history.hasOutcome(op)) {
      const isLegal = operations.isPut(op)
        ? operations.wasRefused(op) === size >= operations.capacity
        : history.columns.result[op] === this.first(state);
      if (!isLegal) return ILLEGAL;
    }
    return this.after(state, op);
  }

  outcomes(state: State, op: number): Outcome[] {
    const { operations } = this;
    if (operations.waitsAt(op, this.contents.size(state))) return [];
    const next = this.after(state, op);
    if (!operations.isPut(op)) return [{ result: operations.history.values.get(this.first(state)), next }];
    const mayBeRefused = operations.codes[op] === OFFER && operations.capacity !== Infinity;
    return [{ result: mayBeRefused ? next !== state : undefined, next }];
  }

  describe(state: State): unknown {
    return this.contents.items(state).map((item) => this.operations.history.values.get(item));
  }

  stateAfter(order: Int32Array): State {
    const container = this.plain();
    this.operations.replay(order, container);
    return this.holding(container.items());
  }

  private holding(items: readonly ValueId[]): State {
    return items.reduce((state, item) => this.contents.put(state, item), EMPTY);
  }

  private first(state: State): ValueId {
    return state === EMPTY ? NULL : this.contents.first(state);
  }

  private after(state: State, op: number): State {
    const { contents, operations } = this;
    if (operations.isTake(op)) return state === EMPTY ? EMPTY : contents.withoutFirst(state);
    if (!operations.isPut(op) || contents.size(state) >= operations.capacity) return state;
    return contents.put(state, operations.history.arg(op, 0));
  }
}
