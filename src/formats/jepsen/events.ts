import { jsonText } from '../../../checkers/history/json-text.js';
import { NULL, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { didYouMean } from '../../../checkers/nearest-name.js';
import { MISSING } from '../syntax/token-cache.js';

export const TYPES = ['invoke', 'ok', 'fail', 'info'];
export const [INVOKE, OK, FAIL, INFO] = TYPES.keys();

/** One entry of a Jepsen history, but for its value. A reader fills the same object again for each. */
export class JepsenEvent {
  type = INVOKE;
  process: ValueId = NULL;
  f: ValueId = NULL;
  key: ValueId = MISSING;
  line = 0;
}

/** Gives the value of the current event on demand: most of the large and odd ones are never needed. */
export interface EventValue {
  id(): ValueId;
  /** The start of the value as it is written. */
  excerpt(): string;
}

/** JSON written by hand keeps the keyword's colon at times. */
export const plainName = (name: unknown): string => String(name).trim().replace(/^:/, '').toLowerCase();

export const show = (values: Values, id: ValueId): string => jsonText(values.get(id)).slice(0, 80);

export function typeNamed(name: string): number {
  const type = TYPES.indexOf(plainName(name));
  if (type >= 0) return type;
  const shown = JSON.stringify(name.slice(0, 80));
  throw new InputError(`an event's type must be invoke, ok, fail or info, not ${shown}.${didYouMean(name, TYPES)}`);
}
