import { isReturn } from '../../../checkers/history/events.js';
import type { History } from '../../../checkers/history/history.js';
import { jsonText } from '../../../checkers/history/json-text.js';
import type { Operation } from '../../../checkers/history/operation.js';
import type { CheckResult } from '../../../checkers/verdict.js';
import { countText, numberText } from '../phrases.js';
import type { Evidence } from '../report.js';
import type { Exploration } from '../results.js';
import { startSentence } from '../sentences.js';
import { wordsFor } from '../trace-text.js';
import type { OperationKeys } from './keys.js';
import { idsOf } from './operation-ids.js';
import type { Drawing } from './page-data.js';

/** What the reader should look at first. */
export interface Spotlight extends Pick<Drawing, 'focus' | 'mark' | 'excerpt'> {
  /** Whether the check took the marked operation's key by itself. */
  isAboutKey?: boolean;
}

function operationsWhere(history: History, isWanted: (op: number) => boolean): number[] {
  const ops: number[] = [];
  for (let op = 0; op < history.length; op++) if (isWanted(op)) ops.push(op);
  return ops;
}

function excerpt(title: string, sentence: string, ids: number[]): Spotlight['excerpt'] {
  return { title, sentence, ids, total: ids.length };
}

function onCulprit(history: History, result: CheckResult, culprit: Operation): Spotlight {
  const [id] = idsOf(history, [culprit], result.order);
  const spotlight: Spotlight = { focus: history.return[id], mark: { id, word: 'culprit' } };
  if (!result.counterexample) return spotlight;
  const ids = idsOf(history, result.counterexample);
  if (!ids.includes(id)) ids[result.counterexample.findIndex((copy) => jsonText(copy) === jsonText(culprit))] = id;
  return {
    ...spotlight,
    excerpt: excerpt('Counterexample', [startSentence(result), ...(result.reasons ?? [])].join(' '), ids),
    isAboutKey: result.key !== undefined || culprit.object !== undefined,
  };
}

function onStandstill({ history, result }: Evidence, stuckAt: Operation, keys: OperationKeys): Spotlight {
  const [id] = idsOf(history, [stuckAt]);
  const focus = history.return[id];
  const open = operationsWhere(history, (op) => history.call[op] < focus && history.return[op] >= focus);
  const onKey = open.filter(keys.sharingWith(id));
  const isAboutKey = keys.namesOf(id).length > 0 && onKey.length === result.reached?.open;
  const ids = isAboutKey ? onKey : open;
  const were = `${countText(ids.length, 'operation was', 'operations were')} open at once`;
  const sentence = `${were}${isAboutKey ? ` on ${keys.namesOf(id)[0]}` : ''}. Each one more multiplies the orders to try:`;
  return {
    focus,
    mark: { id, word: 'stopped here' },
    excerpt: excerpt('Where the search stopped', sentence, ids),
    isAboutKey,
  };
}

/** Where the search left no word of its place, as when the time ran out before it began. */
function onBusiest(history: History): Spotlight {
  let [open, most, focus] = [0, 0, 0];
  history.events.forEach((event, rank) => {
    open += isReturn(event) ? -1 : 1;
    if (open > most) [most, focus] = [open, rank];
  });
  const ids = operationsWhere(history, (op) => history.call[op] <= focus && history.return[op] > focus);
  const sentence = `The check does not say where it stopped. The most that were open at once are these ${numberText(most)}:`;
  return { focus, excerpt: excerpt('The busiest moment', sentence, ids) };
}

/** The process that cannot go on, rather than one that was paused to show it. */
export const firstStuck = (stuck: Exploration['stuck']): number | undefined =>
  stuck?.find(({ state }) => state !== 'paused')?.process;

function onUnfinished(history: History, { exception, stuck }: Partial<Exploration>): Spotlight {
  const ids = operationsWhere(history, (op) => !history.hasOutcome(op));
  if (ids.length === 0) return { focus: history.events.length };
  const process = exception?.process ?? firstStuck(stuck);
  const id = ids.find((op) => history.operation(op).process === process);
  return {
    focus: history.call[id ?? ids[0]],
    mark: id === undefined ? undefined : { id, word: exception ? 'threw' : 'stuck' },
    excerpt: excerpt('Unfinished operations', 'These never returned, so their outcome is unknown:', ids),
  };
}

function onCause(evidence: Evidence, answer: Partial<Exploration>, keys: OperationKeys): Spotlight {
  const { history, result } = evidence;
  if (result.culprit) return onCulprit(history, result, result.culprit);
  if (answer.exception || answer.unfinished?.length) return onUnfinished(history, answer);
  if (result.verdict === 'linearizable') return { focus: 0 };
  return result.reached?.stuckAt ? onStandstill(evidence, result.reached.stuckAt, keys) : onBusiest(history);
}

export function spotlightOf(evidence: Evidence, answer: Partial<Exploration>, keys: OperationKeys): Spotlight {
  const spotlight = onCause(evidence, answer, keys);
  if (!answer.trace) return spotlight;
  const all = operationsWhere(evidence.history, () => true);
  const sentence = `All that the ${wordsFor(answer.trace).worker}s did in the failing schedule, ${countText(all.length, 'operation')}:`;
  return { ...spotlight, isAboutKey: false, excerpt: excerpt('Counterexample', sentence, all) };
}
