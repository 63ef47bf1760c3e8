import { historyOf } from '../../../checkers/history/history-builder.js';
import type { Operation } from '../../../checkers/history/operation.js';
import type { Model } from '../../../checkers/models/model.js';
import type { WaitingResult } from '../../../checkers/waiting.js';
import { judgeWaitingWithin } from '../../host/check.js';
import { seededPick } from '../../host/random.js';
import { toModel } from '../../host/resolve-model.js';
import type { LoadedSubject } from '../load-subject.js';
import { argumentsFor, type GeneratorOptions, shareOut } from './generator.js';
import { samplerOf } from './own-arguments.js';
import type { Call } from './scenario.js';

// If every process both puts and takes at random, all of them are soon waiting at once, and a long run ends after a
// few calls. So some only produce, and the others only consume as much.

/** For a question about one or two calls. A user's model may never return. */
const MILLISECONDS = 2000;

/** Who calls what, and how many calls each makes. */
export interface Shares {
  callable: GeneratorOptions['callable'];
  quotas: number[];
}

function judge(model: Model, operations: Operation[]): WaitingResult | undefined {
  try {
    return judgeWaitingWithin(model, historyOf(operations), { timeout: MILLISECONDS });
  } catch {
    // A user's model may refuse a call that is out of place. The run's own check will say so, if it matters.
    return undefined;
  }
}

/** Asks the model which calls wait at the start, and which others let one of those go on. */
function sidesOf(model: Model, calls: readonly Call[]): { consuming: string[]; producing: string[] } {
  const alone = calls.map((call) => judge(model, [{ ...call, call: 1 }]));
  const consumers = calls.filter((_, at) => alone[at]?.verdict === 'may-wait');
  const others = calls.filter((call) => !consumers.includes(call));
  const producers = others.filter((call) => {
    const outcome = alone[calls.indexOf(call)];
    if (outcome?.verdict !== 'stuck') return false;
    const done = { ...call, call: 1, return: 2, result: outcome.results[0] };
    return consumers.some((consumer) => judge(model, [done, { ...consumer, call: 3 }])?.verdict === 'stuck');
  });
  return {
    consuming: consumers.map(({ f }) => f),
    producing: (producers.length > 0 ? producers : others).map(({ f }) => f),
  };
}

/** Shares out `total` calls so that the processes that may wait are given what they wait for. */
export async function balancedShares(
  subject: LoadedSubject,
  total: number,
  options: GeneratorOptions,
): Promise<Shares> {
  const { signatures, callable, mix } = options;
  const unbalanced = { callable, quotas: shareOut(total, options) };
  if (subject.builtIn && subject.builtIn !== 'blocking-queue' && subject.builtIn !== 'semaphore') return unbalanced;

  const capacity = subject.model.options?.capacity;
  // A queue's first items would hide that its take waits.
  const model = subject.builtIn === 'blocking-queue' ? toModel(subject.builtIn, { capacity }) : subject.model;
  const pick = seededPick('sides');
  const [source, draw] = [argumentsFor({ ...options, pick }), await samplerOf(subject, pick)];
  const names = [...new Set(callable.flat())].filter((f) => mix[f] !== 0 && !signatures[f].role);
  const samples = names.map((f) => ({ f, args: draw(f) ?? source.list(signatures[f].args, 0) }));
  const { consuming, producing } = sidesOf(model, samples);

  const can = (side: readonly string[], process: number): boolean => callable[process].some((f) => side.includes(f));
  const processes = [...callable.keys()];
  const producers = processes.filter((process) => can(producing, process) && !can(consuming, process));
  const consumers = processes.filter((process) => !can(producing, process) && can(consuming, process));
  for (const process of processes) {
    if (can(producing, process) && can(consuming, process))
      (producers.length < consumers.length ? producers : consumers).push(process);
  }
  if (producers.length === 0 || consumers.length === 0) return unbalanced;

  // A built-in model's other operations may take too, so producers call none. Of a user's, both sides get their share.
  const own = callable.map((names, process) =>
    producers.includes(process)
      ? names.filter((f) => (subject.builtIn ? producing.includes(f) : !consuming.includes(f)))
      : names.filter((f) => !producing.includes(f)),
  );
  const shareAmong = (side: readonly number[], count: number): number[] =>
    shareOut(count, { ...options, callable: own.map((names, process) => (side.includes(process) ? names : [])) });
  const bystanders = processes.filter((process) => !producers.includes(process) && !consumers.includes(process));
  const theirs = bystanders.reduce((sum, process) => sum + unbalanced.quotas[process], 0);
  const half = (total - theirs) / 2;
  const sides = [
    shareAmong(producers, Math.ceil(half)),
    shareAmong(consumers, Math.floor(half)),
    shareAmong(bystanders, theirs),
  ];
  return { callable: own, quotas: processes.map((process) => sides.reduce((sum, quotas) => sum + quotas[process], 0)) };
}
