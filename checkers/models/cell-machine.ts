import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { FALSE, TRUE, type ValueId } from '../history/values.js';
import {
  ANY,
  type Cell,
  ILLEGAL,
  type Machine,
  type Outcome,
  OVERWRITE,
  READ,
  type Role,
  type State,
  UPDATE,
  VARIOUS,
} from '../search/machine.js';

// What an operation does to a cell. Those up to `IMPOSSIBLE` are reads.
const NOTHING = 0;
const EXPECT = 1;
const EXPECT_OTHER = 2;
const IMPOSSIBLE = 3;
const WRITE = 4;
const SWAP = 5;
const APPEND = 6;

/** Each operation of a history as an action on a cell. A register, a mutex, and one key of a map or a set are cells. */
export class CellActions implements Cell {
  readonly action: Uint8Array;
  readonly expected: Int32Array;
  readonly written: Int32Array;

  constructor(
    private readonly history: History,
    budget: Budget,
  ) {
    budget.reserve(history.length);
    this.action = new Uint8Array(history.length);
    this.expected = budget.ints(history.length);
    this.written = budget.ints(history.length);
  }

  /** The operation returns the cell's value. */
  read(op: number): void {
    if (this.history.hasOutcome(op)) this.expect(op, this.history.columns.result[op]);
  }

  expect(op: number, value: ValueId): void {
    this.action[op] = EXPECT;
    this.expected[op] = value;
  }

  write(op: number, value: State): void {
    this.action[op] = WRITE;
    this.written[op] = value;
  }

  swap(op: number, from: ValueId, to: ValueId): void {
    this.action[op] = SWAP;
    this.expected[op] = from;
    this.written[op] = to;
  }

  /** A swap that returns whether it happened. One of unknown outcome that failed might as well not have run. */
  compareAndSwap(op: number, from: ValueId, to: ValueId): void {
    const result = this.history.hasOutcome(op) ? this.history.columns.result[op] : TRUE;
    this.swap(op, from, to);
    if (result !== TRUE) this.action[op] = result === FALSE ? EXPECT_OTHER : IMPOSSIBLE;
  }

  append(op: number, text: ValueId): void {
    this.action[op] = APPEND;
    this.written[op] = text;
  }

  /** No state gives the operation's result. */
  refuse(op: number): void {
    this.action[op] = IMPOSSIBLE;
  }

  isAppend(op: number): boolean {
    return this.action[op] === APPEND;
  }

  /** Whether `expected` means anything. */
  compares(op: number): boolean {
    return this.action[op] === EXPECT || this.action[op] === EXPECT_OTHER || this.action[op] === SWAP;
  }

  needs(op: number): State {
    const action = this.action[op];
    if (action === EXPECT || action === SWAP) return this.expected[op];
    return action === EXPECT_OTHER || action === APPEND ? VARIOUS : ANY;
  }

  leaves(op: number): State {
    return this.action[op] === APPEND ? VARIOUS : this.written[op];
  }
}

/** What an operation would return from a cell that holds `value`, and what it would leave there. */
export type CellOutcomes = (value: ValueId, op: number) => Outcome[];

/** The state of a cell is the id of its value. */
export class CellMachine implements Machine {
  cell: Cell;

  constructor(
    protected readonly history: History,
    protected readonly actions: CellActions,
    readonly initial: State,
    readonly outcomes: CellOutcomes,
  ) {
    this.cell = actions;
  }

  roleOf(op: number): Role {
    const action = this.actions.action[op];
    if (action === WRITE) return OVERWRITE;
    return action <= IMPOSSIBLE ? READ : UPDATE;
  }

  step(state: State, op: number): State {
    const { actions } = this;
    switch (actions.action[op]) {
      case EXPECT:
        return state === actions.expected[op] || state === ANY ? actions.expected[op] : ILLEGAL;
      case WRITE:
        return actions.written[op];
      case SWAP:
        return state === actions.expected[op] || state === ANY ? actions.written[op] : ILLEGAL;
      case EXPECT_OTHER:
        return state === actions.expected[op] ? ILLEGAL : state;
      case NOTHING:
        return state;
      default:
        return ILLEGAL;
    }
  }

  describe(state: State): unknown {
    return this.history.values.get(state);
  }

  /** An operation depends only on the updates that could have left the value that it needs. */
  affects(update: number, op: number): boolean {
    const needed = this.cell.needs(op);
    const left = this.cell.leaves(update);
    return needed !== ANY && (needed === left || needed === VARIOUS || left === VARIOUS);
  }
}
