import type { CouldGoOn } from '../subject/waiting.js';
import { callText, listText, processText, valueText } from './phrases.js';

/** Why an operation should not have been left waiting. */
export function couldGoOnSentence({ operation, state, key, results, tookEffect }: CouldGoOn): string {
  const who = `${processText(operation.process)}'s ${callText(operation)}`;
  if (tookEffect) return `The others' results show that ${who} has taken effect, so it should have returned.`;
  const legal = results.slice(0, 3).map((result) => valueText(result));
  const returning = legal.length > 0 ? ` and return ${listText(legal, 'or')}` : '';
  const place = key === undefined ? "the model's state" : `key ${valueText(key)}`;
  const why =
    state === undefined
      ? 'it does not wait when the same calls are made one at a time'
      : `after the operations that returned, ${place} is ${valueText(state)}`;
  return `But ${who} could go on${returning}: ${why}.`;
}
