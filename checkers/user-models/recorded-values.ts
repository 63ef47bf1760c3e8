import type { History } from '../history/history.js';
import { areAlike, internCollection, withPlainMaps } from '../history/tagged-values.js';
import { NULL, type ValueId } from '../history/values.js';
import { InputError } from '../input-error.js';
import { ModelFault, notPromised } from './rules.js';

/** Fresh copies, which the model may keep or change. */
export function argumentsOf(history: History, op: number): unknown[] {
  const { values } = history;
  const args: unknown[] = [];
  for (let index = 0; index < history.argCount(op); index++) {
    const arg = values.get(history.writtenArg(op, index));
    args.push(typeof arg === 'object' && values.holdsString('#map') ? withPlainMaps(arg) : arg);
  }
  return args;
}

export function valueId({ values }: History, value: unknown): ValueId {
  try {
    return values.intern(notPromised(value), { other: (object, intern) => internCollection(values, object, intern) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new ModelFault(`gave a result that no history can hold: ${error.message}`);
  }
}

/** Where Jepsen's completions only repeat their calls' values, either nothing or that value may be the result. */
function isEcho(history: History, op: number, result: ValueId): boolean {
  const { values, header } = history;
  if (!Array.isArray(header.echoes) || !header.echoes.includes(history.name(op))) return false;
  const args = history.argsOf(op).map((id) => values.canonical(id));
  // The value may have been spread, and may stand after a key.
  return args.length > 0 && [args.at(-1), values.list(args), values.list(args, 1)].includes(result);
}

/** The id of the result that `op` has in the history, if `result` is the same but for how it is spelt. */
export function resultId(history: History, op: number, result: unknown): ValueId {
  const [id, recorded] = [valueId(history, result), history.columns.result[op]];
  const { values } = history;
  if (recorded === NULL && id !== NULL && isEcho(history, op, id)) return recorded;
  const isTagged = id !== recorded && (values.holdsString('#map') || values.holdsString('#set'));
  return isTagged && areAlike(values, id, recorded) ? recorded : id;
}
