import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import type { ValueId } from '../history/values.js';
import { textVersions } from '../monitors/versions/of-texts.js';
import { type Ending, VersionMonitor } from '../monitors/versions/version-monitor.js';
import { kvReference } from '../reference-models/cells.js';
import { ANY, ILLEGAL, type Outcome, READ, type State, VARIOUS } from '../search/machine.js';
import { ABSENT, type Append, appendLiterally, appendTowards, textOf } from './appended-text.js';
import { CellActions, CellMachine, type CellOutcomes } from './cell-machine.js';
import type { Keys, Model, ModelOptions, Plan } from './model.js';
import { swapOutcome } from './register.js';
import { requireInitOnly } from './validate.js';

function firstArgumentKeys(history: History): Keys {
  return { of: (op) => history.arg(op, 0), describe: (op) => history.values.get(history.arg(op, 0)) };
}

/** A key that is appended to. `absent` is its first state: `init` itself, if that adds nothing to a text. */
class TextMachine extends CellMachine {
  constructor(
    history: History,
    actions: CellActions,
    absent: State,
    private readonly init: ValueId,
    private readonly append: Append,
  ) {
    super(history, actions, absent, (state, op) => {
      if (actions.isAppend(op)) return [{ result: undefined, next: this.step(state, op) }];
      const [{ result, next }] = kvOutcomes(history, actions)(this.shown(state), op);
      const changesNothing = history.name(op) === 'get' || result === false;
      return [{ result, next: changesNothing ? state : next }];
    });
    if (absent !== ABSENT) return;
    const needs = (op: number): State => (actions.needs(op) === init ? VARIOUS : actions.needs(op));
    this.cell = { needs, leaves: (op) => actions.leaves(op) };
  }

  override step(state: State, op: number): State {
    const { actions } = this;
    if (actions.isAppend(op)) return state === ANY ? ANY : this.append(state, actions.written[op]);
    const next = super.step(this.shown(state), op);
    const keepsState = this.roleOf(op) === READ && (state !== ANY || this.cell.needs(op) === VARIOUS);
    return keepsState && next !== ILLEGAL ? state : next;
  }

  override describe(state: State): unknown {
    return super.describe(this.shown(state));
  }

  /** Joins each run of appends once: one at a time would build every prefix. */
  stateAfter(order: Int32Array): State {
    const { actions } = this;
    const { values } = this.history;
    const updates = order.filter((op) => this.roleOf(op) !== READ);
    const lastWrite = updates.findLastIndex((op) => !actions.isAppend(op));
    const written = lastWrite < 0 ? this.initial : actions.written[updates[lastWrite]];
    const texts = Array.from(updates.subarray(lastWrite + 1), (op) => textOf(values, actions.written[op]));
    return texts.length === 0 ? written : this.append(written, values.string(texts.join('')));
  }

  private shown(state: State): State {
    return state === ABSENT ? this.init : state;
  }
}

function kvOutcomes(history: History, actions: CellActions): CellOutcomes {
  return (value, op): Outcome[] => {
    const f = history.name(op);
    if (f === 'get') return [{ result: history.values.get(value), next: value }];
    if (f === 'cas') return [swapOutcome(value, history.arg(op, 1), history.arg(op, 2))];
    return [{ result: undefined, next: actions.written[op] }];
  };
}

function compile(history: History, budget: Budget, absent: State): CellActions {
  const actions = new CellActions(history, budget);
  for (let op = 0; op < history.length; op++) {
    const f = history.name(op);
    if (f === 'get') actions.read(op);
    else if (f === 'put') actions.write(op, history.arg(op, 1));
    else if (f === 'append') actions.append(op, history.arg(op, 1));
    else if (f === 'delete') actions.write(op, absent);
    else actions.compareAndSwap(op, history.arg(op, 1), history.arg(op, 2));
    budget.tick();
  }
  return actions;
}

function planKv(history: History, budget: Budget, init: ValueId): Plan {
  const { values } = history;
  const keys = firstArgumentKeys(history);
  const planWith = (machine: CellMachine): Plan => ({ keys, machineFor: () => machine });
  const hasAppends = history.columns.f.includes(values.string('append'));
  const absent = hasAppends && textOf(values, init) !== '' ? ABSENT : init;
  const actions = compile(history, budget, absent);
  if (!hasAppends) return planWith(new CellMachine(history, actions, init, kvOutcomes(history, actions)));

  const sought = (): Set<ValueId> => new Set(actions.expected.filter((_, op) => actions.compares(op)));
  const literal = new TextMachine(history, actions, absent, init, appendLiterally(values, budget));
  const ending: Ending = (_events, op, order) => {
    const state = literal.stateAfter(order);
    const results = literal.outcomes(state, op).flatMap(({ result }) => (result === undefined ? [] : [result]));
    return { states: [literal.describe(state)], results, complete: false };
  };
  const versions = textVersions(history, init, budget);
  let merging: TextMachine | undefined;
  return {
    keys,
    machineFor() {
      merging ??= new TextMachine(history, actions, absent, init, appendTowards(sought(), values, budget));
      return merging;
    },
    literal: planWith(literal),
    monitor: versions && new VersionMonitor(versions, ending),
  };
}

/**
 * `get(k) → v`, `put(k, v)`, `append(k, text)`, `delete(k)`, `cas(k, from, to) → boolean`.
 * `init` is the value of an absent key, by default `null`.
 */
export function kv(options: ModelOptions = {}): Model {
  requireInitOnly('kv', options);
  return {
    name: 'kv',
    arities: { get: 1, put: 2, append: 2, delete: 1, cas: 3 },
    options,
    plan: (history, budget) => planKv(history, budget, history.values.intern(options.init)),
    reference: (history) => kvReference(history, options.init),
  };
}
