import type { InputError } from '../input-error.js';
import { ILLEGAL, type Outcome, type State } from '../search/machine.js';
import { IntList } from '../tables/int-list.js';
import { SequenceTable } from '../tables/sequence-table.js';
import type { Calls } from './calls.js';
import { PurityCheck } from './purity-check.js';
import { callText, type Effect, IGNORED, isAllowed, type Rules } from './rules.js';
import { StateTable } from './state-table.js';

/** The order of keys counts as part of a state until it has made this many more states. */
const MOST_REORDERINGS = 200;
const [FROM, CALL] = [0, 1];

const isSingle = (state: State): boolean => (state & 1) === 0;

/**
 * The states and steps of a user's model, as far as they have been asked for. A nondeterministic model becomes
 * deterministic by the power-set construction: an even state is one of the user's, and an odd one a set of them.
 */
export class StateSpace {
  readonly initial: State;
  readonly purity: PurityCheck;
  private readonly table: StateTable;
  private readonly sets: SequenceTable;
  /** Pairs of a state and a call. The model is asked about each only once. */
  private readonly steps: SequenceTable;
  private readonly targets: IntList;
  private readonly pair = new Int32Array(2);
  private isOrderSettled: boolean;

  constructor(
    private readonly rules: Rules,
    private readonly calls: Calls,
  ) {
    this.table = new StateTable(rules);
    this.purity = new PurityCheck(rules, this.table, calls.samples);
    this.sets = new SequenceTable(rules.budget);
    this.steps = new SequenceTable(rules.budget);
    this.targets = new IntList(rules.budget);
    this.isOrderSettled = rules.ordered === true;
    this.initial = this.union(rules.first().map((value) => this.table.intern(value)));
  }

  get bytes(): number {
    return this.table.bytes;
  }

  membersOf(state: State): number[] {
    return isSingle(state) ? [state >> 1] : [...this.sets.view(state >> 1)];
  }

  describe(state: State): unknown {
    return this.rules.describe(this.membersOf(state).map((id) => this.table.values[id]));
  }

  step(state: State, op: number): State {
    const { pair, targets } = this;
    pair[FROM] = state;
    pair[CALL] = this.calls.of[op];
    const step = this.steps.intern(pair);
    // One more than the target, so that 0 can mean a step that is new or was cut short.
    if (step === targets.length) targets.push(0);
    if (targets.items[step] === 0) targets.items[step] = this.take(state, op) + 1;
    return targets.items[step] - 1;
  }

  outcomes(state: State, op: number): Outcome[] {
    const byResult = new Map<number, number[]>();
    for (const id of this.membersOf(state)) {
      for (const effect of this.effects(id, op)) {
        byResult.set(effect.result, [...(byResult.get(effect.result) ?? []), this.idAfter(effect, id, op)]);
      }
    }
    const whateverTheResult = byResult.get(IGNORED) ?? [];
    return Array.from(byResult, ([result, ids]) => ({
      result: result === IGNORED ? undefined : this.rules.history.values.get(result),
      next: this.union([...ids, ...whateverTheResult]),
    }));
  }

  private take(state: State, op: number): State {
    const { rules } = this;
    if (!this.isOrderSettled && this.table.reorderings > MOST_REORDERINGS) this.settleOrder();
    const ids: number[] = [];
    for (const id of this.membersOf(state)) {
      for (const effect of this.effects(id, op)) {
        if (isAllowed(effect, rules.history, op)) ids.push(this.idAfter(effect, id, op));
      }
    }
    const next = this.union(ids);
    // A read that rules some states out changes the set, so it cannot be taken as soon as it is legal.
    if (rules.isReadOnly && !isSingle(next)) {
      throw this.fault(op, 'can leave several states, and such a model cannot have "readOnly"');
    }
    return next;
  }

  private effects(id: number, op: number): Effect[] {
    const { purity, rules, table } = this;
    const effects = purity.effects(id, op);
    if (table.ignoresOrder && purity.dependsOnOrder(id, op, effects)) {
      throw this.fault(op, 'depends on the order of the keys in its state. Say so with "ordered: true"');
    }
    const keeps = ({ state }: Effect): boolean => state === table.values[id] || table.areSame(state, table.values[id]);
    if (rules.isReadOnly?.(op) && !effects.every(keeps)) throw this.fault(op, 'is "readOnly", but changed the state');
    return effects;
  }

  private idAfter({ state }: Effect, id: number, op: number): number {
    return Object.is(state, this.table.values[id]) || this.rules.isReadOnly?.(op) ? id : this.table.intern(state, op);
  }

  private union(ids: number[]): State {
    if (ids.length === 0) return ILLEGAL;
    const distinct = ids.length === 1 ? ids : [...new Set(ids)].sort((a, b) => a - b);
    return distinct.length === 1 ? distinct[0] << 1 : (this.sets.intern(distinct) << 1) | 1;
  }

  /**
   * To a set, the order of its keys is noise that multiplies its states; to an LRU cache it is the state. So it is
   * dropped only if no step that can be foreseen depends on it, and each later step is tested in the same way.
   */
  private settleOrder(): void {
    const { steps, purity, calls } = this;
    let matters = purity.historyDependsOnOrder();
    for (let step = steps.size - 1; step >= 0 && !matters; step--) {
      const op = calls.firstOps[steps.at(step, CALL)];
      matters = this.membersOf(steps.at(step, FROM)).some((id) => purity.dependsOnOrder(id, op));
    }
    this.table.ignoresOrder = !matters;
    this.isOrderSettled = true;
  }

  private fault(op: number, what: string): InputError {
    return this.rules.history.faultIn(op, `the model's ${callText(this.rules, op)} ${what}.`);
  }
}
