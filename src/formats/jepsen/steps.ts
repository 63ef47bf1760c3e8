import { untag } from '../../../checkers/history/tagged-values.js';
import { isList, NULL, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { plainName, show } from './events.js';
import type { Meaning } from './meaning.js';

export type StepKind = 'read' | 'write' | 'append';

const KINDS = new Map<string, StepKind>([
  ['r', 'read'],
  ['read', 'read'],
  ['w', 'write'],
  ['write', 'write'],
  ['a', 'append'],
  ['append', 'append'],
]);
const MODEL_OF_UPDATE = { write: 'multi-register', append: 'list-append' };

/** What a step of a transaction does, such as `[:r 1 nil]`. Gives `undefined` for any other value. */
export function kindOf(values: Values, step: ValueId): StepKind | undefined {
  if (values.lengthOf(step) !== 3) return undefined;
  const name = untag(values, values.item(step, 0), 'keyword');
  if (!values.isString(name)) return undefined;
  return KINDS.get(values.get(name) as string) ?? KINDS.get(plainName(values.get(name)));
}

export const isTransaction = (values: Values, id: ValueId): boolean =>
  isList(id) && values.items(id).every((step) => kindOf(values, step) !== undefined);

/** Whether a completion differs from its call in more than what it read. */
function isAltered(values: Values, input: ValueId, output: ValueId): boolean {
  if (input === output || input === NULL) return false;
  const isSame = (step: ValueId, at: number): boolean => {
    const asked = values.item(input, at);
    const isRead = kindOf(values, step) === 'read' && kindOf(values, asked) === 'read';
    return step === asked || (isRead && values.item(step, 1) === values.item(asked, 1));
  };
  return values.lengthOf(input) !== values.lengthOf(output) || !values.items(output).every(isSame);
}

/** Transactions of reads and one kind of update, whatever their `:f`. */
export function transaction(update: 'write' | 'append'): Meaning {
  return (call, target) => {
    const { values } = target;
    const written = call.ok && call.output !== NULL ? call.output : call.input;
    const refuse = (id: ValueId): never => {
      const kind = kindOf(values, id);
      const advice = kind && kind !== 'read' ? `. That step is for --model ${MODEL_OF_UPDATE[kind]}` : '';
      const message = `a txn is a list of [:read key value] and [:${update} key value] steps, not ${show(values, id)}`;
      throw new InputError(message + advice, written === call.input ? call.callLine : call.returnLine);
    };
    if (!isList(written)) refuse(written);
    const [asked, answered]: ValueId[][] = [[], []];
    for (const step of [...values.items(written)]) {
      const kind = kindOf(values, step);
      if (kind !== 'read' && kind !== update) refuse(step);
      const [name, key, value] = [values.string(kind as string), values.item(step, 1), values.item(step, 2)];
      if (kind === 'read' && call.ok && call.output === NULL) refuse(NULL);
      if (kind === 'read' && value === NULL && call.ok && target.nilIsUnknown) continue;
      asked.push(values.list([name, key, kind === 'read' ? NULL : value]));
      answered.push(values.list([name, key, value]));
    }
    if (isAltered(values, call.input, written)) target.argumentOf(call);
    target.emit(call, 'txn', [values.list(asked)], values.list(answered));
  };
}
