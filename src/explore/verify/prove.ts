import type { Scenario } from '../../subject/scenarios/scenario.js';
import type { Explorer } from '../explorer.js';
import type { Failure } from '../judge.js';
import type { Bounds } from '../search.js';
import type { Sampler } from '../strategies/sampler.js';
import type { Caveats, ScenarioCover } from './cover.js';
import { EventLoopCover } from './event-loop-cover.js';
import { LONGEST_LOOP } from './limits.js';
import { type Ledger, Proof, type ScenarioSource } from './proof.js';
import { ReducedCover } from './reduced-cover.js';
import { ScenarioLister, type SetUpScenario } from './scenarios.js';

/** The scenarios of each size, or else the one that is given. */
export function scenariosFor(explorer: Explorer, scenario: Scenario | undefined): ScenarioSource {
  if (!scenario) return new ScenarioLister(explorer.space);
  explorer.requireCallable(scenario);
  const only = { scenario, runUp: [] };
  return { every: () => [only], one: () => only };
}

/** Covers the scenarios that `ledger` hands out, until there are no more, one fails, or the bounds are reached. */
export async function prove(
  explorer: Explorer,
  scenarios: ScenarioSource,
  ledger: Ledger,
  bounds: Omit<Bounds, 'maxSteps'>,
  sampler?: Sampler,
): Promise<{ failure: Failure | undefined; caveats: Caveats }> {
  const { subject, settings, pick } = explorer;
  const { lockFree, maxSteps } = settings;
  const caveats: Caveats = { uses: 0 };
  const longestLoop = Math.min(LONGEST_LOOP, maxSteps);
  const context = { random: pick(2 ** 31), lockFree, caveats, longestLoop, loopLengths: new Map() };
  const Cover = subject.definition.concurrency === 'async' ? EventLoopCover : ReducedCover;
  const coverOf = (scenario: SetUpScenario): ScenarioCover => new Cover(scenario, context);
  const failure = await explorer.follow(new Proof({ scenarios, coverOf, caveats, ledger, sampler, pick }), bounds);
  return { failure, caveats };
}
