import { InputError } from '../../checkers/input-error.js';

const NOT_JSON = /^<not JSON: (.*)>$/;

/** A little under a history's limit, since a file and a report wrap a result in levels of their own. */
export const DEEPEST_RESULT = 1000;

/** A result that JSON cannot hold is recorded as a text that names it, so that the history can still be shown. */
export const notJson = (what: string): string => `<not JSON: ${what}>`;

/** What is recorded in the place of a result that is nested deeper than `DEEPEST_RESULT`. */
export const TOO_DEEP = notJson('very deep nesting');

/** Of a recorded result, or of the first such part of it. */
export function whatWasNotJson(result: unknown): string | undefined {
  if (typeof result === 'string') return NOT_JSON.exec(result)?.[1];
  if (typeof result !== 'object' || result === null) return undefined;
  for (const part of Array.isArray(result) ? result : Object.values(result)) {
    const what = whatWasNotJson(part);
    if (what) return what;
  }
  return undefined;
}

export const holdsCollection = (result: unknown): boolean => ['Map', 'Set'].includes(whatWasNotJson(result) as string);

/** Such a result may well be right, so it is no violation. */
export function tooDeep(f: string): InputError {
  return new InputError(
    `${f} returned a value that is nested deeper than the limit of ${DEEPEST_RESULT} levels. Flatten it in attach.`,
  );
}
