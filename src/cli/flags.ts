import { InputError } from '../../checkers/input-error.js';

const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };
const BYTES = { b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30, tb: 2 ** 40 };

/** yargs gives a list for a flag that is repeated. The last one counts. */
type Typed = string | string[];

export const lastOf = (typed: Typed): string => (Array.isArray(typed) ? typed[typed.length - 1] : typed);

function quantity(flag: string, typed: Typed, unitOf: (unit: string) => number | undefined, examples: string): number {
  const [, amount, unit] = /^(\d+\.?\d*|\.\d+)\s*([a-z]+)$/.exec(lastOf(typed).trim().toLowerCase()) ?? [];
  const value = Number(amount) * Number(unit && unitOf(unit));
  if (value > 0) return value;
  throw new InputError(`--${flag} needs an amount above 0 and a unit, such as ${examples}, not "${lastOf(typed)}".`);
}

export interface Flag<Value> {
  describe: string;
  type: 'string';
  requiresArg: true;
  coerce: (typed: Typed) => Value;
}

function flag<Value>(describe: string, coerce: (typed: Typed) => Value): Flag<Value> {
  return { describe, type: 'string', requiresArg: true, coerce };
}

export const textFlag = (describe: string): Flag<string> => flag(describe, lastOf);

/** Gives milliseconds. */
export function durationFlag(name: string, describe: string): Flag<number> {
  const unitOf = (unit: string): number | undefined => MILLISECONDS[unit as keyof typeof MILLISECONDS];
  return flag(describe, (typed) => quantity(name, typed, unitOf, '500ms, 20s, 5m or 2h'));
}

/** Gives bytes. */
export function sizeFlag(name: string, describe: string): Flag<number> {
  const unitOf = (unit: string): number | undefined =>
    BYTES[unit.replace(/^([kmgt])(ib)?$/, '$1b') as keyof typeof BYTES];
  return flag(describe, (typed) => quantity(name, typed, unitOf, '512MB or 4GB'));
}

export function integerFlag(
  name: string,
  describe: string,
  least = 0,
  most: number = Number.MAX_SAFE_INTEGER,
): Flag<number> {
  return flag(describe, (typed) => {
    const text = lastOf(typed)
      .trim()
      .replace(/[_,](?=\d{3})/g, '');
    const value = text === '' ? Number.NaN : Number(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InputError(`--${name} needs a whole number ${range}, not "${lastOf(typed)}".`);
  });
}

export const isGitHubActions = (): boolean => process.env.GITHUB_ACTIONS === 'true';

export const isForCi = (flags: { junit?: unknown }): boolean => flags.junit !== undefined || isGitHubActions();
