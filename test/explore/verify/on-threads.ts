import { bit, membersOf } from '../../../dist/src/explore/process-set.js';
import { ThreadsEngine } from '../../../dist/src/explore/threads/threads-engine.js';
import { ReducedCover } from '../../../dist/src/explore/verify/reduced-cover.js';
import { loadSubject } from '../../../dist/src/subject/load-subject.js';
import { caseFor, contextOf, faultIn } from './agreement.js';
import { outcomeOf, scenarioOf } from './all-outcomes.js';

const PROCESSES = 4;

export async function openEngine() {
  const subject = await loadSubject(new URL('./program-subject.js', import.meta.url));
  const engine = new ThreadsEngine(subject, { processes: PROCESSES, keys: 1, operations: 1 }, { hangTimeout: 60_000 });
  await engine.open();
  return engine;
}

const padded = (scenario) => Array.from({ length: PROCESSES }, (_, process) => scenario[process] ?? []);

async function outcomesOn(engine, cover) {
  const outcomes = new Set();
  const visit = (execution) => {
    cover.learn(execution);
    outcomes.add(outcomeOf(execution));
    return false;
  };
  await engine.runAll(() => cover.next(), visit, Infinity);
  return outcomes;
}

/** As `firstDisagreement`, with the programs as ordinary code on worker threads. */
export async function firstDisagreementOn(engine, family, count, instructions, firstSeed = 0) {
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const { program, runUp } = caseFor(family, seed, instructions);
    const context = contextOf();
    const cover = new ReducedCover({ scenario: padded(scenarioOf(program)), runUp }, context);
    const outcomes = await outcomesOn(engine, cover);
    const fault = faultIn(program, runUp, { outcomes, isComplete: cover.isComplete, ...context.caveats });
    if (fault) return `${family}, seed ${seed}: ${fault} in ${JSON.stringify(program)}`;
  }
  return undefined;
}

/** Every choice at every one of the engine's points. */
function unreduced(scenario) {
  const prefixes = [[]];
  return {
    next() {
      const plan = { kind: 'prefix', moves: prefixes.pop(), alone: [], deferred: 0 };
      return plan.moves && { scenario, plan, random: 0, patience: 40, branching: true };
    },
    learn({ events, schedule }) {
      const branches = events.filter(({ kind }) => kind === 'branch');
      const moves = branches.map(({ chosen }) => [chosen, 1]);
      for (const [at, { enabled, chosen }] of branches.entries()) {
        if (at < schedule.plan.moves.length) continue;
        for (const other of membersOf(enabled & ~bit(chosen))) prefixes.push([...moves.slice(0, at), [other, 1]]);
      }
    },
  };
}

/** For async operations, which the reference lacks: the reduced and unreduced outcomes on the engine itself. */
export async function asyncOutcomes(engine, family, seed, instructions) {
  const scripts = scenarioOf(caseFor(family, seed, instructions).program.slice(0, 3));
  const scenario = padded(scripts.map((script) => script.map(({ args }) => ({ f: 'runAsync', args }))));
  const reduced = await outcomesOn(engine, new ReducedCover({ scenario, runUp: [] }, contextOf()));
  return [reduced, await outcomesOn(engine, unreduced(scenario))];
}
