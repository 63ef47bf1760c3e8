import { ILLEGAL, type Outcome, type State } from '../search/machine.js';
import { IntList } from '../tables/int-list.js';
import { SequenceTable } from '../tables/sequence-table.js';
import type { Calls } from './calls.js';
import { callText, type Effect, IGNORED, isAllowed, type Rules } from './rules.js';
import { type KeyOrder, StateTable } from './state-table.js';
import { StepGuard } from './step-guard.js';

const [FROM, CALL] = [0, 1];

const isSingle = (state: State): boolean => (state & 1) === 0;

/**
 * The states and steps of a user's model, as far as they have been asked for. A nondeterministic model becomes
 * deterministic by the power-set construction: an even state is one of the user's, and an odd one a set of them.
 */
export class StateSpace {
  readonly initial: State;
  readonly guard: StepGuard;
  private readonly table: StateTable;
  private readonly sets: SequenceTable;
  /** Pairs of a state and a call. The model is asked about each only once. */
  private readonly steps: SequenceTable;
  private readonly targets: IntList;
  private readonly pair = new Int32Array(2);

  constructor(
    private readonly rules: Rules,
    private readonly calls: Calls,
    readonly order: KeyOrder,
  ) {
    this.table = new StateTable(rules, order);
    this.guard = new StepGuard(rules, this.table, calls.samples);
    this.sets = new SequenceTable(rules.budget);
    this.steps = new SequenceTable(rules.budget);
    this.targets = new IntList(rules.budget);
    this.initial = this.union(this.guard.first().map((value) => this.table.intern(value)));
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
      for (const effect of this.guard.effects(id, op)) {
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
    const ids: number[] = [];
    for (const id of this.membersOf(state)) {
      for (const effect of this.guard.effects(id, op)) {
        if (isAllowed(effect, rules.history, op)) ids.push(this.idAfter(effect, id, op));
      }
    }
    const next = this.union(ids);
    // A read that rules some states out changes the set, so it cannot be taken as soon as it is legal.
    if (rules.isReadOnly && !isSingle(next)) {
      const what = 'can leave several states, and such a model cannot have "readOnly"';
      throw rules.history.faultIn(op, `the model's ${callText(rules, op)} ${what}.`);
    }
    return next;
  }

  private idAfter({ state }: Effect, id: number, op: number): number {
    const { table, rules } = this;
    if (Object.is(state, table.values[id]) || rules.isReadOnly?.(op)) return id;
    const next = table.intern(state, op);
    if (rules.equal && !Object.is(state, table.values[next])) this.guard.requireSameResults(state, table.values[next]);
    return next;
  }

  private union(ids: number[]): State {
    if (ids.length === 0) return ILLEGAL;
    const distinct = ids.length === 1 ? ids : [...new Set(ids)].sort((a, b) => a - b);
    return distinct.length === 1 ? distinct[0] << 1 : (this.sets.intern(distinct) << 1) | 1;
  }
}
