import { oneOf, type Picker } from '../../host/random.js';
import { dependentsIn } from '../../subject/pairs.js';
import type { ScenarioSpace } from '../../subject/scenarios/arbitrary.js';
import { mostHeld } from '../../subject/scenarios/generator.js';
import { activeProcesses, type Call, type Scenario } from '../../subject/scenarios/scenario.js';
import type { Signatures } from '../../subject/signatures.js';
import type { Execution } from '../execution.js';
import { ATTACH, TO_THE_END, type Turn } from '../schedule.js';

/** A scenario that may fail too, with the schedule that is most likely to show it. */
export interface Candidate {
  scenario: Scenario;
  turns: Turn[];
}

/** Calls that can be dropped together. A lock or a snapshot takes with it whatever uses or releases it. */
function unitsOf(script: readonly Call[], signatures: Signatures): Call[][] {
  const dependents = dependentsIn(script, signatures);
  const dependent = new Set([...dependents.values()].flat());
  return script.filter((call) => !dependent.has(call)).map((call) => [call, ...(dependents.get(call) ?? [])]);
}

function without({ scenario, turns }: Candidate, calls: readonly Call[]): Candidate {
  const kept = (script: readonly Call[]): Call[] => script.filter((call) => !calls.includes(call));
  const moved = (turn: Turn): Turn => {
    if (turn.op === TO_THE_END || turn.op === ATTACH) return turn;
    const script = scenario[turn.process];
    return {
      ...turn,
      op: kept(script.slice(0, turn.op)).length,
      step: calls.includes(script[turn.op]) ? 0 : turn.step,
    };
  };
  return { scenario: scenario.map(kept), turns: turns.map(moved) };
}

/** Makes scenarios with fewer calls or processes than one that failed. Each keeps the promises of a generated one. */
export class SmallerScenarios {
  private readonly scenario: Scenario;
  private readonly signatures: Signatures;
  private readonly units: Call[][];
  /** The calls in the order in which they were made, and then those that never were. */
  private readonly order: Call[];

  constructor(
    private readonly space: ScenarioSpace,
    execution: Execution,
    private readonly failed: Candidate,
  ) {
    const { scenario } = failed;
    this.scenario = scenario;
    this.signatures = space.subject.signatures;
    this.units = scenario.flatMap((script) => unitsOf(script, this.signatures));
    const rest = scenario.map((script) => [...script]);
    // A closer that was left out stays before the call that came next.
    const called = execution.operations.flatMap(({ process, f }) => {
      const script = rest[process as number];
      return script.splice(0, 1 + script.findIndex((call) => call.f === f));
    });
    this.order = [...called, ...rest.flat()];
  }

  *dropping(): Generator<Candidate> {
    const { scenario, units, order } = this;
    const late = (start: number): Call[] => units.filter(([first]) => order.indexOf(first) >= start).flat();
    const groups = [
      late(Math.ceil(order.length / 2)),
      ...scenario,
      ...units.toSorted((a, b) => order.indexOf(b[0]) - order.indexOf(a[0])),
    ];
    for (const calls of groups) if (calls.length > 0 && calls.length < order.length) yield without(this.failed, calls);
  }

  /** A `push` often cannot go without its `pop`. */
  *droppingPairs(): Generator<Candidate> {
    const { units } = this;
    for (const [index, first] of units.entries()) {
      for (const second of units.slice(index + 1)) {
        if (new Set([...first, ...second]).size < this.order.length) yield without(this.failed, [...first, ...second]);
      }
    }
  }

  /** Gives one process's calls to another. */
  *merging(): Generator<Candidate> {
    const { scenario, order } = this;
    const active = activeProcesses(scenario);
    for (const from of active.toReversed()) {
      for (const to of active.filter((process) => process !== from)) {
        const inOrder = order.filter((call) => scenario[from].includes(call) || scenario[to].includes(call));
        for (const script of [inOrder, [...scenario[from], ...scenario[to]]]) {
          if (this.suits(script, to)) yield { scenario: scenario.with(from, []).with(to, script), turns: [] };
        }
      }
    }
  }

  /** Moves a script to an idle process of a lower number. */
  *renumbering(): Generator<Candidate> {
    const { scenario, turns } = this.failed;
    for (const from of activeProcesses(scenario)) {
      const to = scenario.findIndex((script, process) => script.length === 0 && this.suits(scenario[from], process));
      if (to < 0 || to > from) continue;
      const own = turns.filter(({ process }) => process !== to);
      yield {
        scenario: scenario.with(from, []).with(to, scenario[from]),
        turns: own.map((turn) => (turn.process === from ? { ...turn, process: to } : turn)),
      };
    }
  }

  /** Drops a call and moves some of the others, to get out of a scenario from which no call can simply go. */
  redistributed(pick: Picker): Candidate | undefined {
    const { scenario, units, signatures } = this;
    const active = activeProcesses(scenario);
    const dropped = Array.from({ length: 1 + pick(2) }, () => oneOf(units, pick)).flat();
    const moved: Scenario = scenario.map(() => []);
    for (const call of this.order.filter((kept) => !dropped.includes(kept))) {
      const stays = signatures[call.f].role !== undefined || pick(3) > 0;
      moved[stays ? scenario.findIndex((script) => script.includes(call)) : oneOf(active, pick)].push(call);
    }
    const isValid = moved.every((script, process) => this.suits(script, process)) && moved.flat().length > 0;
    return isValid ? { scenario: moved, turns: [] } : undefined;
  }

  private suits(script: readonly Call[], process: number): boolean {
    const { callable, context } = this.space;
    // A subject may have given each process an equal share of its memory.
    const share = Math.max(this.scenario[process].length, Math.floor(context.operations / context.processes));
    const releases = callable[process].some((f) => this.signatures[f].role === 'closes');
    let held = 0;
    const fits = ({ f }: Call): boolean => {
      const { role } = this.signatures[f];
      if (releases) held += role === 'opens' ? 1 : role === 'closes' ? -1 : 0;
      return role !== 'opens' || held <= mostHeld(this.signatures[f]);
    };
    return script.length <= share && script.every((call) => callable[process].includes(call.f) && fits(call));
  }
}
