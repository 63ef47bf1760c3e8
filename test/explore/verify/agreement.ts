import { ReducedCover } from '../../../dist/src/explore/verify/reduced-cover.js';
import { seededPick } from '../../../dist/src/host/random.js';
import { allOutcomes, outcomeOf, scenarioOf } from './all-outcomes.js';
import { ProgramExecution } from './program-engine.js';
import { randomProgram } from './programs.js';

export const contextOf = () => ({
  random: 0,
  lockFree: false,
  caveats: { uses: 0 },
  longestLoop: 200,
  loopLengths: new Map(),
});

/** Runs all that the reduction asks for. As with a real engine, several are under way at once, in any order. */
export function reducedOutcomes(program, runUp = [], pick = () => 0, Cover = ReducedCover) {
  const context = contextOf();
  const cover = new Cover({ scenario: scenarioOf(program), runUp }, context);
  const outcomes = new Set();
  const underWay = [];
  let schedules = 0;
  for (const width = 1 + pick(2) * pick(8); !cover.isOver; schedules++) {
    underWay.push(...Array.from({ length: width - underWay.length }, () => cover.next()).filter(Boolean));
    const execution = new ProgramExecution(underWay.splice(pick(underWay.length), 1)[0]).run();
    cover.learn(execution);
    outcomes.add(outcomeOf(execution));
  }
  return { outcomes, schedules, isComplete: cover.isComplete, ...context.caveats };
}

/** Whether `strict` has the results of `loose`, and at least its real-time order: no model passes it and fails `loose`. */
function isAsStrict(strict, loose) {
  const [a, b] = [JSON.parse(strict), JSON.parse(loose)];
  const covers = ([id, result, follows], at) =>
    a[at][0] === id && String(a[at][1]) === String(result) && follows.every((other) => a[at][2].includes(other));
  return a.length === b.length && b.every(covers);
}

/**
 * What is wrong with the outcomes that were found, if anything. They must be those of the reference. The one exception
 * is for plain accesses that do not race, which go with an atomic one: that can only make an operation shorter.
 */
export function faultIn(program, runUp, { outcomes, isComplete, raced }) {
  if (!isComplete) return 'it was cut short';
  const all = allOutcomes(program, runUp);
  const merges = !raced && /"(read|write)"/.test(JSON.stringify(program));
  const isFound = (outcome) =>
    outcomes.has(outcome) || (merges && [...outcomes].some((found) => isAsStrict(found, outcome)));
  const missed = [...all].find((outcome) => !isFound(outcome));
  const invented = [...outcomes].find((outcome) => !all.has(outcome));
  return (missed && `it missed ${missed}`) ?? (invented && `it invented ${invented}`);
}

export function caseFor(family, seed, instructions) {
  const pick = seededPick(seed);
  const program = randomProgram(pick, family, instructions);
  const canFinishAlone = !/futex|loops|exceptions|timeouts/.test(family);
  const runUp = canFinishAlone && pick(6) === 0 ? [0, 1].slice(pick(2)) : [];
  return { program, runUp, pick };
}

/** The first of so many programs of a family on which the reduction is wrong. */
export function firstDisagreement(family, count, instructions = 7, firstSeed = 0, Cover = ReducedCover) {
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const { program, runUp, pick } = caseFor(family, seed, instructions);
    const fault = faultIn(program, runUp, reducedOutcomes(program, runUp, pick, Cover));
    if (fault) return `${family}, seed ${seed}: ${fault} in ${JSON.stringify(program)}`;
  }
  return undefined;
}
