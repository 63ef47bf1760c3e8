import type { Budget } from '../budget.js';
import type { Events } from '../history/events.js';
import type { History } from '../history/history.js';
import { FALSE, TRUE } from '../history/values.js';
import { BoundsMonitor, type Quantity, runningSum } from '../monitors/bounds.js';
import { rwlockReference, semaphoreReference } from '../reference-models/locks.js';
import { ILLEGAL, type Machine, type Outcome, READ, type Role, type State, UPDATE } from '../search/machine.js';
import type { Model, ModelOptions } from './model.js';
import { operationCodes } from './operation-codes.js';
import { sumBefore } from './sum.js';
import { badInit, requireInitOnly } from './validate.js';

/** An operation that moves a count by `change`, and can happen only while that is from `least` to `most`. */
interface Move {
  change: number;
  least: number;
  most: number;
  /** It gives `false` where it cannot happen, and otherwise `true`. */
  isTry?: boolean;
}

/** A lock whose state is one count, which is never negative. */
class CountMachine implements Machine {
  private readonly codes: Uint8Array;
  private readonly moves: Move[];

  constructor(
    private readonly history: History,
    moves: Record<string, Move>,
    readonly initial: State,
    readonly describe: (count: State) => unknown,
    budget: Budget,
  ) {
    this.codes = operationCodes(history, Object.keys(moves), budget);
    this.moves = Object.values(moves);
  }

  roleOf(op: number): Role {
    const { history } = this;
    const hasFailed = this.moves[this.codes[op]].isTry && history.hasOutcome(op) && history.columns.result[op] !== TRUE;
    return hasFailed ? READ : UPDATE;
  }

  step(count: State, op: number): State {
    const { change, least, most } = this.moves[this.codes[op]];
    const canHappen = least <= count && count <= most;
    if (this.roleOf(op) === UPDATE) return canHappen ? count + change : ILLEGAL;
    return !canHappen && this.history.columns.result[op] === FALSE ? count : ILLEGAL;
  }

  lenientFrom(events: Events, position: number): Machine {
    const { history } = this;
    const cut = history.rankOf(events[position]);
    // An acquire may have returned before the release that let it in, so here a count can be negative.
    const stateOf = (count: number): State => (count < 0 ? 2 * count + 1 : count);
    const countOf = (state: State): number => (state < 0 ? (state - 1) / 2 : state);
    return {
      initial: stateOf(this.initial + sumBefore(events, position, (op) => this.changeOf(op))),
      uncheckedBefore: cut,
      roleOf: (op) => this.roleOf(op),
      step: (state, op) => {
        if (history.call[op] < cut) return stateOf(countOf(state) + this.changeOf(op));
        return state < 0 ? ILLEGAL : this.step(state, op);
      },
      outcomes: () => [],
      describe: this.describe,
    };
  }

  bounds(): Quantity {
    const moveOf = (op: number): Move => this.moves[this.codes[op]];
    return runningSum(
      this.initial,
      (op) => this.changeOf(op),
      (op) => (this.roleOf(op) === READ ? [0, moveOf(op).least - 1] : [moveOf(op).least, moveOf(op).most]),
    );
  }

  outcomes(count: State, op: number): Outcome[] {
    const { change, least, most, isTry } = this.moves[this.codes[op]];
    if (least <= count && count <= most) return [{ result: isTry, next: count + change }];
    return isTry ? [{ result: false, next: count }] : [];
  }

  private changeOf(op: number): number {
    return this.roleOf(op) === READ ? 0 : this.moves[this.codes[op]].change;
  }
}

const withoutArguments = (moves: Record<string, Move>): Record<string, number> =>
  Object.fromEntries(Object.keys(moves).map((name) => [name, 0]));

/** With all the releases that a history can hold, a count still fits in a state. */
const MOST_PERMITS = 2 ** 30;

const SEMAPHORE: Record<string, Move> = {
  acquire: { change: -1, least: 1, most: Infinity },
  tryAcquire: { change: -1, least: 1, most: Infinity, isTry: true },
  release: { change: 1, least: 0, most: Infinity },
};

/**
 * `acquire()` waits for a permit, `tryAcquire() → boolean` does not, and `release()` adds one.
 * `init` is the number of permits, by default 1.
 */
export function semaphore(options: ModelOptions = {}): Model {
  requireInitOnly('semaphore', options, 'Give its permits as "init"');
  const permits = (options.init ?? 1) as number;
  if (!Number.isInteger(permits) || permits < 0 || permits > MOST_PERMITS) {
    throw badInit('semaphore', `a whole number of permits, up to ${MOST_PERMITS}`, permits);
  }
  return {
    name: 'semaphore',
    arities: withoutArguments(SEMAPHORE),
    options,
    plan(history, budget) {
      const machine = new CountMachine(history, SEMAPHORE, permits, (count) => count, budget);
      return {
        machineFor: () => machine,
        monitor: new BoundsMonitor(history, budget, {
          noun: 'the number of permits',
          start: () => machine.bounds(),
          floor: 0,
        }),
      };
    },
    reference: (history) => semaphoreReference(history, permits),
  };
}

const MUTEX: Record<string, Move> = { ...SEMAPHORE, release: { change: 1, least: 0, most: 0 } };

/** @internal A mutex as a semaphore that never has a second permit. */
export function mutexByCount(history: History, isHeld: boolean, budget: Budget): Machine {
  return new CountMachine(history, MUTEX, Number(!isHeld), (permits) => (permits === 0 ? 'held' : 'free'), budget);
}

/** Each reader adds one to `FREE`. */
const [WRITING, FREE] = [0, 1];

const RWLOCK: Record<string, Move> = {
  acquireRead: { change: 1, least: FREE, most: Infinity },
  releaseRead: { change: -1, least: FREE + 1, most: Infinity },
  acquireWrite: { change: -1, least: FREE, most: FREE },
  releaseWrite: { change: 1, least: WRITING, most: WRITING },
};

function holdersOf(count: State): string {
  if (count <= FREE) return count === FREE ? 'free' : 'held by a writer';
  return count === FREE + 1 ? 'held by 1 reader' : `held by ${count - FREE} readers`;
}

/** `acquireRead()`, `releaseRead()`, `acquireWrite()` and `releaseWrite()`: any number of readers, or one writer. */
export function rwlock(options: ModelOptions = {}): Model {
  requireInitOnly('rwlock', options);
  if ((options.init ?? 'free') !== 'free') throw badInit('rwlock', '"free"', options.init);
  return {
    name: 'rwlock',
    arities: withoutArguments(RWLOCK),
    options,
    plan(history, budget) {
      const machine = new CountMachine(history, RWLOCK, FREE, holdersOf, budget);
      return { machineFor: () => machine };
    },
    reference: rwlockReference,
  };
}
