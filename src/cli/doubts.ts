// A violation that rests on something the user has not said is no verdict: it becomes a question.
import type { Budget } from '../../checkers/budget.js';
import { jsonText } from '../../checkers/history/json-text.js';
import { InputError } from '../../checkers/input-error.js';
import type { Reading } from '../formats/reading.js';
import { checkWithin } from '../host/check.js';
import { withOptions } from '../host/model-options.js';
import { valueText } from '../report/phrases.js';
import type { Evidence } from '../report/report.js';
import { shellCommand } from '../report/safe-text.js';
import { failedWriteHint } from './failed-write.js';
import { likelyInit } from './first-state.js';
import { knossosVerdict } from './knossos-results.js';

/** The models whose first state a test chooses. Sets and containers are taken to start empty. */
const WITH_CHOSEN_INIT = ['register', 'kv', 'multi-register', 'counter'];
const USUAL_INIT: Record<string, string | undefined> = { 'multi-register': '{}', counter: '0' };
/** Each round finds the first values of the keys that one transaction reads. */
const MOST_ROUNDS = 32;

/** Asks, if the violation may come only from taking several keys for one object. */
export function requireCertainKeys({ byKey }: Reading, { model, result }: Evidence, budget: Budget): void {
  try {
    if (!byKey || checkWithin(model, byKey(), budget, { explain: false }).verdict === 'violation') return;
  } catch (error) {
    // The history makes no sense when it is read that way.
    if (error instanceof InputError) return;
    throw error;
  }
  throw new InputError(
    `the verdict depends on whether the test used independent keys. As one object, the history fails on line ` +
      `${result.culprit?.line}, and key by key it may not. Add --independent or --no-independent.`,
  );
}

/**
 * For a violation of a model that was assumed, with its default first state. If the culprit is the first to see its
 * object, only the state that it saw could be the first. A violation that remains from there is certain. Otherwise
 * the test's own result may show which state it began with, and if not, this asks.
 */
export function withFirstState(
  file: string,
  { failed }: Reading,
  first: Evidence,
  budget: Budget,
  assumptions: string[],
): Evidence {
  const { history, model } = first;
  if (!WITH_CHOSEN_INIT.includes(model.name) || model.options?.init !== undefined) return first;
  let evidence = first;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const init = likelyInit(evidence)?.init;
    // One first state holds for all keys, so if they need two, none will do.
    if (init === undefined || (round > 0 && model.name !== 'multi-register')) break;
    const other = withOptions(model, { init });
    evidence = { history, model: other, result: checkWithin(other, history, budget) };
  }
  if (evidence === first) return first;
  const init = evidence.model.options?.init;
  // Adds that overlap a counter's first read leave it more than one first state.
  if (evidence.result.culprit && model.name !== 'counter' && !likelyInit(evidence)) {
    assumptions.push(`The first state was ${valueText(init)}, since with any other the history fails sooner.`);
    return evidence;
  }
  if (evidence.result.culprit && model.name !== 'multi-register') return first;
  const knossos = evidence.result.verdict === 'linearizable' && knossosVerdict(file);
  if (knossos) {
    const which = knossos === 'accepted' ? '' : 'not ';
    assumptions.push(
      `The first state was ${which}${valueText(init)}, since Knossos ${knossos} the run in results.edn.`,
    );
    return knossos === 'accepted' ? evidence : first;
  }
  const [seen, usual] = [jsonText(init), USUAL_INIT[model.name] ?? 'null'];
  const failedWrite = failed && failedWriteHint(first, failed());
  throw new InputError(
    `the verdict depends on the ${model.name}'s first state, since line ${first.result.culprit?.line} sees a value ` +
      `before any is written. Say which the test began with: ${shellCommand(['--init', seen])}, or ` +
      `${shellCommand(['--init', usual])}, which makes that line a violation.${failedWrite ? `\n${failedWrite}` : ''}`,
  );
}
