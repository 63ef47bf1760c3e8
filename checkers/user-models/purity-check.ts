import { isReturn, opOf } from '../history/events.js';
import { StepError } from '../input-error.js';
import { quote } from '../models/validate.js';
import { callText, type Effect, effectsOf, isAllowed, type Rules } from './rules.js';
import type { StateTable } from './state-table.js';
import { copyOf } from './structure/copy.js';

/** After this many trials that each took this long, a model counts as slow, and is tried less. */
const [MOST_SLOW_TRIALS, SLOW_MILLISECONDS] = [4, 5];
const MERGES_TRIED = 16;
/** After the first steps, one in this many is taken twice. */
const STEPS_PER_REPEAT = 64;

/** What a model did when it was tried, or `undefined` if it failed: the history may never lead to that state. */
type Trial = Effect[] | undefined;

const dependenceOfHistory = new WeakMap<Rules, boolean>();

/** Tests what the search assumes of a model: that its steps are pure functions, and that equal states act alike. */
export class PurityCheck {
  private steps = 0;
  private merges = 0;
  private slowTrials = 0;

  constructor(
    private readonly rules: Rules,
    private readonly table: StateTable,
    private readonly samples: readonly number[],
  ) {
    table.onMerge = (value, known) => {
      if (this.merges++ < MERGES_TRIED) this.requireSameResults(value, known);
    };
  }

  get isSlow(): boolean {
    return this.slowTrials >= MOST_SLOW_TRIALS;
  }

  /** The effects of `op` in a numbered state. */
  effects(id: number, op: number): Effect[] {
    const effects = this.guarded(id, op);
    const isRepeated = ++this.steps % STEPS_PER_REPEAT === 0 || (this.steps < STEPS_PER_REPEAT && !this.isSlow);
    if (isRepeated) this.requireSame(op, effects, this.trial(id, op));
    return effects;
  }

  /** Finds state that is kept outside, where one operation leaves it for another to see. */
  findOuterState(id: number): void {
    const before = new Map<number, Trial>();
    for (const earlier of [undefined, ...this.samples]) {
      for (const op of this.samples) {
        if (this.isSlow) return;
        if (earlier !== undefined) this.trial(id, earlier);
        const now = this.trial(id, op);
        if (before.has(op)) this.requireSame(op, before.get(op), now);
        else before.set(op, now);
      }
    }
  }

  /** Whether `op` does anything else once all the keys in the state are in the opposite order. */
  dependsOnOrder(id: number, op: number, effects: Trial = this.trial(id, op)): boolean {
    return this.differsReversed(this.table.values[id], op, effects);
  }

  /** The same for any operation, as the history runs in order of return. A cache shows its order only once it is full. */
  historyDependsOnOrder(): boolean {
    const answer = dependenceOfHistory.get(this.rules) ?? this.runReversed();
    dependenceOfHistory.set(this.rules, answer);
    return answer;
  }

  private runReversed(): boolean {
    const { rules } = this;
    const { history } = rules;
    const stateOfPart = new Map<string, unknown>();
    for (const event of history.events) {
      const op = opOf(event);
      if (!isReturn(event) && history.hasOutcome(op)) continue;
      const part = `${rules.keyOf?.(op)} ${history.columns.object?.[op]}`;
      const state = stateOfPart.has(part) ? stateOfPart.get(part) : rules.first()[0];
      const effects = attempt(() => effectsOf(rules, state, op));
      if (this.differsReversed(state, op, effects)) return true;
      const taken = effects?.find((effect) => isAllowed(effect, history, op)) ?? effects?.[0];
      if (taken) stateOfPart.set(part, taken.state);
    }
    return false;
  }

  private differsReversed(state: unknown, op: number, effects: Trial): boolean {
    let reversed: unknown;
    try {
      reversed = copyOf(state, this.rules.reflection, { reversed: true });
    } catch {
      // A constructor that needs arguments leaves nothing to compare with.
      return true;
    }
    const others = attempt(() => effectsOf(this.rules, reversed, op));
    return !this.agree(effects, others, (a, b) => this.table.areAlike(a, b));
  }

  private guarded(id: number, op: number): Effect[] {
    try {
      return effectsOf(this.rules, this.table.values[id], op);
    } finally {
      if (!this.rules.copiesStates) this.requireIntact(id, op);
    }
  }

  private requireIntact(id: number, op: number): void {
    if (this.table.isIntact(id)) return;
    throw this.rules.history.faultIn(
      op,
      `the model's ${callText(this.rules, op)} changed its state in place. It must leave the state that it is given ` +
        'as it is, and return a new one.',
    );
  }

  private trial(id: number, op: number): Trial {
    return this.timed(() => attempt(() => this.guarded(id, op)));
  }

  private timed<Result>(work: () => Result): Result {
    const started = performance.now();
    const result = work();
    if (performance.now() - started > SLOW_MILLISECONDS) this.slowTrials++;
    return result;
  }

  private requireSame(op: number, first: Trial, second: Trial): void {
    if (this.agree(first, second, (a, b) => this.mayBeSame(a, b))) return;
    throw this.rules.history.faultIn(
      op,
      `the model is not a pure function: ${callText(this.rules, op)} did two different things in the same state. ` +
        'It must not use chance, the time, or a variable outside its state.',
    );
  }

  /** Two new objects that cannot be looked into differ by identity, though they may hold the same. */
  private mayBeSame(a: unknown, b: unknown): boolean {
    const { reflection } = this.rules;
    const isOpaque = (object: object): boolean => reflection.layoutOfClass(object).kind === 'opaque';
    return this.table.areAlike(a, b) || [...reflection.objectsIn(a)].some(isOpaque);
  }

  private requireSameResults(value: unknown, known: unknown): void {
    const { rules } = this;
    for (const op of this.samples) {
      if (this.isSlow) return;
      const [first, second] = this.timed(() =>
        [known, value].map((state) => attempt(() => effectsOf(rules, state, op))),
      );
      if (this.table.ignoresOrder || this.agree(first, second, () => true)) continue;
      const [a, b] = [known, value].map((state) => quote(rules.describe([state])));
      const cause = rules.equal
        ? `the model's "equal" takes ${a} and ${b} for one state`
        : `two states have the same structure, ${a}`;
      const advice = rules.equal ? '' : ' If objects count by their identity, give the model an "equal".';
      throw rules.history.faultIn(op, `${cause}, but ${callText(rules, op)} tells them apart.${advice}`);
    }
  }

  private agree(first: Trial, second: Trial, areAlike: (a: unknown, b: unknown) => boolean): boolean {
    if (!first || !second) return first === second;
    const matches = (a: Effect, b: Effect | undefined): boolean => a.result === b?.result && areAlike(a.state, b.state);
    if (first.length === second.length && first.every((effect, at) => matches(effect, second[at]))) return true;
    const covers = (some: Effect[], others: Effect[]): boolean => others.every((a) => some.some((b) => matches(a, b)));
    return covers(first, second) && covers(second, first);
  }
}

export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof StepError) return undefined;
    throw error;
  }
}
