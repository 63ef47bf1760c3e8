import { ANY, ILLEGAL, type Machine, READ, type State, UPDATE } from '../search/machine.js';
import type { Workspace } from '../search/workspace.js';
import { SequenceTable } from '../tables/sequence-table.js';

const NOT_YET: State = ILLEGAL;
const [STATE, WITNESSED] = [0, 1];

/**
 * A machine in which the culprit takes its `choice`th possible outcome in place of the recorded one. Its states are
 * pairs: the object's state, and the one that the culprit saw.
 */
export class Probe implements Machine {
  readonly initial = ILLEGAL;
  readonly unique: number;
  /** Whether some state offered more outcomes than `choice`. */
  hasMoreChoices = false;
  /** Whether the culprit came before anything had settled the state. */
  hasSeenAny = false;
  private readonly pairs: SequenceTable;

  constructor(
    workspace: Workspace,
    private readonly inner: Machine,
    private readonly culprit: number,
    private readonly anchor: number,
    private readonly choice: number,
  ) {
    this.unique = culprit;
    this.pairs = new SequenceTable(workspace.budget);
  }

  pair(state: State, witnessed: State = NOT_YET): State {
    // The search must see `ANY` for what it is.
    return state === ILLEGAL || (state === ANY && witnessed === NOT_YET)
      ? state
      : this.pairs.intern([state, witnessed]);
  }

  witnessed(pair: State): State {
    return pair === ANY ? NOT_YET : this.pairs.at(pair, WITNESSED);
  }

  roleOf(op: number): typeof READ | typeof UPDATE {
    return op !== this.anchor && this.inner.roleOf(op) === READ ? READ : UPDATE;
  }

  step(pair: State, op: number): State {
    const state = pair === ANY ? ANY : this.pairs.at(pair, STATE);
    if (op !== this.culprit) {
      const next = this.inner.step(state, op);
      return this.pair(next, op === this.anchor ? next : this.witnessed(pair));
    }
    if (op !== this.anchor) return this.inner.outcomes(state, op).length > 0 ? pair : ILLEGAL;
    if (state === ANY) {
      this.hasSeenAny = true;
      return ILLEGAL;
    }
    const outcomes = this.inner.outcomes(state, op);
    this.hasMoreChoices ||= outcomes.length > this.choice + 1;
    // A culprit that can do nothing in this state still shows what the state was.
    return this.pair(outcomes[this.choice]?.next ?? (this.choice === 0 ? state : ILLEGAL), state);
  }

  outcomes(): [] {
    return [];
  }

  describe(): undefined {
    return undefined;
  }
}
