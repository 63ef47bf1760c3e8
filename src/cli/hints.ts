import type { History } from '../../checkers/history/history.js';
import { jsonText } from '../../checkers/history/json-text.js';
import type { Operation } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import { operationsUsed } from '../formats/fitting-models.js';
import type { Reading } from '../formats/reading.js';
import { listText } from '../report/phrases.js';
import type { Evidence } from '../report/report.js';
import { shellCommand } from '../report/safe-text.js';
import { failedWriteHint } from './failed-write.js';
import { likelyInit, stepsOf } from './first-state.js';

const LONGEST_INIT = 200;
const MOST_NAMES = 12;

const STRICT =
  'For transactions, linearizability is strict serializability. A system that promises a weaker isolation level may ' +
  'rightly fail it: checking those levels is the job of Elle.';
const ONE_INIT = "The kv model's init is the value of every absent key. It does not give keys their own first values.";
/** Where Jepsen's own checker for a workload asks for less. */
const WEAKER: Record<string, string | undefined> = {
  set: "Jepsen's set checker asks only that no item is lost in the end",
  counter: "Jepsen's counter checker asks only that each read lies within bounds, and Maelstrom's only the last reads",
  queue: "Jepsen's queue checkers allow any order",
};

/** The error for a history that nobody has named a model for, and that not just one fits. */
export function noModelError(history: History, fitting: string[]): InputError {
  const names = [...operationsUsed(history).keys()].slice(0, MOST_NAMES).map((f) => f.slice(0, 40));
  const operations = `its operations${names.length > 0 ? ` (${names.join(', ')})` : ''}`;
  if (fitting.length > 0)
    return new InputError(`name a model with --model. These fit ${operations}: ${listText(fitting, 'and')}.`);
  const bank = names.includes('transfer')
    ? " The package has one for Jepsen's bank: examples/models/jepsen-bank.js."
    : '';
  return new InputError(
    `name a model with --model. No built-in one fits ${operations} and their values, so write your own: --model ./model.ts.${bank}`,
  );
}

/** Ways in which a violation may come from how the history was recorded or checked, and not from the system under test. */
export function hintsFor({ failed }: Pick<Reading, 'failed'>, evidence: Evidence, isAssumed: boolean): string[] {
  const { history, model, result } = evidence;
  const isJepsen = history.header.source === 'jepsen';
  const builtIn = model.options ? model.name : '';
  const weaker = isAssumed && isJepsen && WEAKER[builtIn];
  return [
    failed && failedWriteHint(evidence, failed()),
    (builtIn === 'list-append' || (builtIn === 'multi-register' && isJepsen)) && STRICT,
    weaker && `${weaker}, so a run that is valid there may fail here.`,
    builtIn === 'kv' && Object(model.options?.init) === model.options?.init && ONE_INIT,
    isAssumed &&
      builtIn === 'mutex' &&
      'If several may hold it at once, add --model semaphore, and the permits as --init.',
    initHint(evidence),
    builtIn && builtIn !== 'list-append' && nilReadHint(history, result.culprit as Operation),
  ].filter((hint): hint is string => !!hint);
}

function nilReadHint(history: History, { f, result }: Operation): string | undefined {
  const readsNil =
    f === 'txn'
      ? stepsOf(result).some(([action, , value]) => action === 'read' && value === null)
      : ['read', 'get', 'keys'].includes(f) && result === null;
  if (!readsNil || history.header.source !== 'jepsen') return undefined;
  return 'The culprit read nil, which is taken as a value. If it means "no answer", as in Knossos, add --nil-read unknown.';
}

function initHint(evidence: Evidence): string | undefined {
  const first = likelyInit(evidence);
  if (first === undefined) return undefined;
  const [given, init] = [evidence.model.options?.init, jsonText(first.init)];
  const flag = 'init' in first && init.length <= LONGEST_INIT ? shellCommand(['--init', init]) : '--init';
  return (
    `The culprit is the first to see the object, and the check began from ${given === undefined ? 'the default' : 'the given'} ` +
    `state. If the object began in another, say so with ${flag}.`
  );
}
