import { type Events, opOf } from '../history/events.js';
import { jsonText } from '../history/json-text.js';
import type { Plan } from '../models/model.js';
import { ANY, type Machine, READ, type State } from '../search/machine.js';
import { orderBefore } from '../search/merged-order.js';
import { Search } from '../search/search.js';
import { windowFrom } from '../search/window.js';
import type { Workspace } from '../search/workspace.js';
import type { Alternatives } from '../verdict.js';
import { type Ending, eventsAfter, type Fold, opsOf } from './fold.js';
import { Probe } from './probe.js';

const MOST_STATES = 16;
const STEPS_PER_PROBE = 1 << 12;
/** The order that was found is kept up to this many events before the culprit's call, and the rest searched again. */
const EVENTS_SEARCHED_AGAIN = [128, 0];
/** Each of these multiplies the work. The newest are kept, and the list is then not complete. */
const MOST_UNKNOWN_OUTCOMES = 12;

/** What the culprit could have seen and returned, as far as it is known. */
interface Observations {
  /** Results by their text, for each state. */
  byState: Map<State, Map<string, unknown>>;
  isExhaustive: boolean;
}

/** Finds what would have been legal in the culprit's place, in events of one key that end with its return. */
export class AlternativesFinder {
  private readonly search: Search;
  private readonly machine: Machine;
  private readonly culprit: number;
  private readonly anchor: number;
  /** The position of the anchor's call. */
  private readonly called: number;

  constructor(
    private readonly workspace: Workspace,
    plan: Plan,
    private readonly events: Events,
  ) {
    const { history } = workspace;
    this.search = new Search(workspace);
    this.culprit = opOf(events[events.length - 1]);
    // Without the culprit's return, a machine that looks ahead knows nothing of its result.
    this.machine = (plan.literal ?? plan).machineFor(events.subarray(0, -1));
    this.anchor = this.machine.anchorOf?.(this.culprit) ?? this.culprit;
    this.called = history.prefix(events, history.call[this.anchor]).length - 1;
  }

  /** `order` explains all before the culprit's return. */
  find(order: Int32Array, exact: Fold | undefined): Alternatives {
    return this.listed(this.observe(order, exact));
  }

  /** For one key of a larger object: only the results that the `whole` has confirmed, and the states that give them. */
  findWithin(order: Int32Array, whole: Alternatives): Alternatives {
    const seen = this.observe(order, undefined);
    const confirmed = new Set(whole.results.map(jsonText));
    for (const [state, results] of seen.byState) {
      if ([...results.keys()].every((text) => confirmed.has(text))) continue;
      seen.byState.delete(state);
      seen.isExhaustive &&= whole.complete;
    }
    const found = this.listed(seen);
    return { ...found, complete: found.complete || (whole.complete && found.results.length === confirmed.size) };
  }

  private observe(order: Int32Array, exact: Fold | undefined): Observations {
    const seen: Observations = { byState: new Map(), isExhaustive: false };
    if (exact && exact.position <= this.called) this.probe(seen, exact);
    for (const distance of EVENTS_SEARCHED_AGAIN) {
      if (seen.isExhaustive) break;
      const position = Math.max(0, this.called - distance);
      this.probe(seen, { position, endings: [this.endingOf(order, position)] });
      if (position === 0 || !seen.isExhaustive) continue;
      seen.isExhaustive = this.isAllThereIs(seen, position);
      break;
    }
    return seen;
  }

  private listed(seen: Observations): Alternatives {
    const results = new Map([...seen.byState.values()].flatMap((byText) => [...byText]));
    const states = new Map([...seen.byState.keys()].map((state) => this.machine.describe(state)).map(withText));
    return { states: inOrder(states), results: inOrder(results), complete: seen.isExhaustive };
  }

  private endingOf(order: Int32Array, position: number): Ending {
    const { machine, workspace } = this;
    const cut = workspace.history.rankOf(this.events[position]);
    const done = orderBefore(workspace.history, order, cut);
    workspace.budget.tick(done.length);
    const state = machine.stateAfter?.(done) ?? done.reduce((before, op) => machine.step(before, op), machine.initial);
    const applied: number[] = [];
    for (let at = 0; at < done.length; at++) if (workspace.history.return[done[at]] >= cut) applied.push(done[at]);
    return { state, applied };
  }

  /** Whether a cell shows nothing more from every state, however leniently its past is taken. */
  private isAllThereIs(seen: Observations, position: number): boolean {
    if (!this.machine.cell) return false;
    const atMost: Observations = { byState: new Map(), isExhaustive: false };
    this.probe(atMost, { position, endings: [{ state: ANY, applied: [] }] });
    return atMost.isExhaustive && [...atMost.byState.keys()].every((state) => seen.byState.has(state));
  }

  private probe(seen: Observations, { position, endings }: Fold): void {
    const { workspace, search, machine, culprit } = this;
    const window = windowFrom(workspace, this.events, position);
    const lastStep = workspace.steps + STEPS_PER_PROBE + 8 * window.events.length;
    seen.isExhaustive = false;
    let isWhole = true;
    for (let choice = 0, hasMore = true; hasMore; choice++) {
      const probe = new Probe(workspace, machine, culprit, this.anchor, choice);
      for (const ending of endings) {
        const optionalBefore = ending.state === ANY ? window.cut : 0;
        const left = eventsAfter(ending, window.events);
        const events = this.withFewUnknownOutcomes(left);
        isWhole &&= events.length === left.length;
        search.begin(probe, events, { state: probe.pair(ending.state), optionalBefore });
        for (let status = search.run(lastStep); status !== 'exhausted'; status = search.run(lastStep)) {
          if (status === 'paused') return;
          const state = probe.witnessed(search.ending().state);
          if (seen.byState.size === MOST_STATES && !seen.byState.has(state)) return;
          const results = seen.byState.get(state) ?? new Map<string, unknown>();
          const result = machine.outcomes(state, culprit)[choice]?.result;
          seen.byState.set(state, result === undefined ? results : results.set(...withText(result)));
        }
      }
      if (probe.hasSeenAny) return;
      hasMore = probe.hasMoreChoices;
    }
    seen.isExhaustive = isWhole;
  }

  private withFewUnknownOutcomes(events: Events): Events {
    const { history } = this.workspace;
    const isOptional = (op: number): boolean => !history.hasOutcome(op) && this.machine.roleOf(op) !== READ;
    const dropped = opsOf(events)
      .filter((op) => op !== this.anchor && isOptional(op))
      .slice(0, -MOST_UNKNOWN_OUTCOMES);
    return eventsAfter({ state: ANY, applied: dropped }, events);
  }
}

function withText(value: unknown): [string, unknown] {
  return [jsonText(value), value];
}

/** Numbers by size, and all else by its text. */
function inOrder(byText: Map<string, unknown>): unknown[] {
  const compare = (a: string, b: string): number => Number(a) - Number(b) || Number(a > b) - Number(a < b);
  return [...byText.keys()].sort(compare).map((text) => byText.get(text));
}
