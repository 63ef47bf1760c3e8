import type { Operation } from '../../../checkers/history/operation.js';
import type { Race, TracedAccess, TraceStep } from '../../explore/trace/trace.js';
import { callText, countText, operationText, processText, shortened, valueText } from '../phrases.js';
import type { Exploration } from '../results.js';
import { safeLine } from '../safe-text.js';
import { accessText } from '../trace-text.js';
import { interferenceIn } from './interference.js';
import type { DrawnRace, Interleaving, Step } from './page-data.js';
import { Sources } from './sources.js';
import { firstStuck } from './spotlight.js';

const MOST_STEPS = 10_000;
const MOST_RACES = 50;
const LONGEST_STEP = 200;

const SWITCHES = {
  preempted: 'preempted',
  paused: 'paused, until the others finish',
  spinning: 'spins, and gives way',
  waiting: 'waits',
  finished: 'has finished',
};

function textOf(step: TraceStep): string {
  if (step.kind === 'access') {
    const skipped = step.skipped ? `… ${countText(step.skipped, 'access', 'accesses')}, then ` : '';
    return `${step.f === 'attach' ? 'attach: ' : ''}${skipped}${accessText(step)}`;
  }
  if (step.kind === 'throw') return `throws ${step.message}`;
  if (step.kind === 'wake') return step.by === undefined ? 'times out' : `woken by ${processText(step.by)}`;
  if (step.kind === 'switch')
    return `${SWITCHES[step.reason]}${step.to === undefined ? '' : `; ${processText(step.to)} runs`}`;
  const call = callText(step.operation);
  if (step.kind === 'call') return call;
  return operationText(step.operation) === call ? 'returns' : `returns ${valueText(step.operation.result)}`;
}

/** A switch between operations says nothing that the columns do not. */
const isWorthARow = (step: TraceStep): boolean =>
  step.kind !== 'switch' || !(step.reason === 'finished' || (step.reason === 'preempted' && step.stack.length === 0));

const identity = ({ process, access, location, value, stack }: TracedAccess): string =>
  JSON.stringify([process, access, location, value, stack]);

/** By step, the race that it is a side of. A race that was seen in another schedule has no steps here. */
function racingSteps(steps: readonly TraceStep[], races: readonly Race[]): Map<number, number> {
  const identities = steps.map((step) => (step.kind === 'access' ? identity(step) : ''));
  const found = new Map<number, number>();
  races.forEach(({ first, second }, race) => {
    const earliest = identities.indexOf(identity(first));
    const later = earliest < 0 ? -1 : identities.indexOf(identity(second), earliest);
    if (later < 0) return;
    for (const step of [identities.lastIndexOf(identity(first), later), later])
      if (!found.has(step)) found.set(step, race);
  });
  return found;
}

function isReturnOf(step: TraceStep, culprit: Operation | undefined): boolean {
  return step.kind === 'return' && step.process === culprit?.process && step.operation.call === culprit.call;
}

/** Where the bug is most likely to be seen. */
function focusOf(
  steps: readonly Step[],
  traced: readonly TraceStep[],
  { reason, stuck }: Partial<Exploration>,
): number {
  const isSwap = (step: TraceStep): boolean => step.kind === 'access' && step.access === 'compareExchange';
  const culprit = steps.findIndex(({ isCulprit }) => isCulprit);
  const candidates = [
    traced.findLastIndex(({ kind, process }) => kind === 'access' && process === firstStuck(stuck)),
    reason === 'race' ? steps.findLastIndex(({ race }) => race === 0) : -1,
    steps.findIndex(({ interference }, index) => interference && isSwap(traced[index])),
    steps.findIndex(({ interference }) => interference),
    traced.findIndex((step) => step.kind === 'access' && step.access === 'answer' && step.operands.length > 1),
    steps.findLastIndex(({ race }) => race !== undefined),
    steps.findLastIndex(({ kind }) => kind === 'switch'),
    steps.findLastIndex(({ kind, isDull }, index) => kind === 'access' && !isDull && index < culprit),
  ];
  return candidates.find((index) => index >= 0) ?? steps.length - 1;
}

/** A failing schedule and the races that were seen, if there are any. */
export function interleavingOf(answer: Partial<Exploration>): Interleaving | undefined {
  const { trace, races = [], culprit } = answer;
  if (!trace && races.length === 0) return undefined;
  const sources = new Sources();
  const all = trace?.steps.filter(isWorthARow) ?? [];
  const shown = all.slice(0, MOST_STEPS);
  const listed = races.slice(0, MOST_RACES);
  const racing = racingSteps(shown, listed);
  const interference = interferenceIn(shown);
  // Earlier ones are rejections after an injected fault.
  const lastThrow = all.findLast(({ kind }) => kind === 'throw');
  const processes = trace?.processes ?? [];
  const steps = shown.map(
    (step, index): Step => ({
      worker: processes.indexOf(step.process),
      kind: step.kind,
      text: safeLine(shortened(textOf(step), LONGEST_STEP)),
      stack: 'stack' in step ? sources.numbered(step.stack) : [],
      location: step.kind === 'access' ? safeLine(step.location) : undefined,
      isDull: (step.kind === 'access' && !step.notable && !racing.has(index)) || undefined,
      isCulprit:
        (step.kind === 'throw' && answer.reason === 'exception' && step === lastThrow) ||
        isReturnOf(step, culprit) ||
        undefined,
      race: racing.get(index),
      interference: interference.get(index),
    }),
  );
  const drawnRace = ({ location, first, second }: Race): DrawnRace => ({
    location: safeLine(location),
    sides: [first, second].map((access) => ({
      text: safeLine(shortened(`${processText(access.process)}'s ${access.f}: ${accessText(access)}`, LONGEST_STEP)),
      stack: sources.numbered(access.stack),
    })),
  });
  return {
    workers: processes.map(processText),
    steps,
    focus: focusOf(steps, shown, answer),
    isCut: (trace?.truncated ?? false) || shown.length < all.length,
    races: listed.map(drawnRace),
    sites: sources.sites,
  };
}
