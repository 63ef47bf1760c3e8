import fc from 'fast-check';
import { jsonText } from '../../checkers/history/json-text.js';
import type { LoadedSubject } from '../record/load-subject.js';
import { requireArgumentList } from '../record/own-arguments.js';
import { type Picker, shuffled } from '../record/random.js';
import type { Scenario } from '../record/scenario.js';
import { type Mix, type Recipe, writeScenario } from '../record/script-writer.js';
import type { CreateContext } from '../record/subject.js';
import { countCalls } from './schedule.js';

/** What scenarios are made of. */
export interface Repertoire {
  subject: LoadedSubject;
  context: CreateContext;
  offers: string[][];
  mix: Mix;
}

export interface Size {
  /** The most workers that have anything to do, and the most calls for each. */
  workers: number;
  ops: number;
}

/** What a subject's own arbitrary needs in order to shrink an argument list that it made. */
export const shrinkContexts = new WeakMap<readonly unknown[], unknown>();

/** Some bugs need much of one operation and none of another (Groce et al., "Swarm testing", 2012). */
const SWARM_FACTORS = [0, 0, 1, 2, 4];
const SCENARIOS_AT_ONCE = 32;

class ScenarioArbitrary extends fc.Arbitrary<Scenario> {
  constructor(
    private readonly repertoire: Repertoire,
    private readonly size: Size,
  ) {
    super();
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<Scenario> {
    const { subject, context, offers } = this.repertoire;
    const pick: Picker = (count) => random.nextInt(0, count - 1);
    const draw: Recipe['draw'] = (f) => {
      const drawn = subject.arbitraries.get(f)?.generate(random, bias);
      if (!drawn) return undefined;
      const args = requireArgumentList(subject, f, drawn.value);
      shrinkContexts.set(args, drawn.context);
      return args;
    };
    const keys = pick(3) === 0 ? 1 + pick(Math.min(context.keys, 4)) : context.keys;
    const { operations } = context;
    const recipe = { vocabulary: subject.vocabulary, offers, mix: this.mix(pick), keys, operations, pick, draw };
    const scenario: Scenario = offers.map(() => []);
    writeScenario({ ...recipe, fillsFirst: pick(2) === 0 }, this.quotas(pick), (process, call) =>
      scenario[process].push(call),
    );
    return new fc.Value(scenario, undefined);
  }

  /** Whether a smaller scenario fails depends on its schedule, so the two are shrunk together, elsewhere. */
  canShrinkWithoutContext(_value: unknown): _value is Scenario {
    return false;
  }

  shrink(): fc.Stream<fc.Value<Scenario>> {
    return fc.Stream.nil();
  }

  private mix(pick: Picker): Mix {
    const { mix, subject } = this.repertoire;
    if (pick(Object.keys(subject.vocabulary).length > 2 ? 2 : 8) !== 1) return mix;
    const weights = Object.entries(subject.vocabulary).map(([f, { weight, role, fills }]) => {
      // Snapshots take three calls to test, so in a short script they need more than their usual share.
      const least = fills || role === 'uses' ? 1 : 0;
      const factor = Math.max(least, SWARM_FACTORS[pick(SWARM_FACTORS.length)]) * (role === 'opens' ? 6 : 1);
      return [f, (mix[f] ?? weight) * factor];
    });
    return Object.fromEntries(weights);
  }

  private quotas(pick: Picker): number[] {
    const { offers } = this.repertoire;
    const { workers, ops } = this.size;
    const able = shuffled([...offers.keys()], pick).filter((process) => offers[process].length > 0);
    const busy = able.slice(0, workers > 2 && pick(3) === 0 ? 2 + pick(workers - 2) : workers);
    const full = pick(3) > 0;
    return offers.map((_, process) => (!busy.includes(process) ? 0 : full ? ops : 1 + pick(ops)));
  }
}

/** Endless, unless no call at all fits the size. */
export function* scenariosOf(repertoire: Repertoire, size: Size, pick: Picker): Generator<Scenario, undefined> {
  const arbitrary = new ScenarioArbitrary(repertoire, size);
  for (;;) {
    const sample = fc.sample(arbitrary, { seed: pick(2 ** 31), numRuns: SCENARIOS_AT_ONCE });
    const usable = sample.filter((scenario) => countCalls(scenario) > 0);
    if (usable.length === 0) return;
    yield* usable;
  }
}

const MOST_REPEATS = 200;

/** Takes from each stream in turn, and no scenario twice. A stream that only repeats itself is dropped. */
export function* unseenInTurn(streams: Iterator<Scenario, undefined>[]): Generator<Scenario, undefined> {
  const seen = new Set<string>();
  const unseenFrom = (stream: Iterator<Scenario, undefined>): Scenario | undefined => {
    for (let repeats = 0; repeats < MOST_REPEATS; repeats++) {
      const scenario = stream.next().value;
      const known = seen.size;
      if (!scenario || seen.add(jsonText(scenario)).size > known) return scenario;
    }
    return undefined;
  };
  for (let stream = streams.shift(); stream; stream = streams.shift()) {
    const scenario = unseenFrom(stream);
    if (!scenario) continue;
    streams.push(stream);
    yield scenario;
  }
}
