import { InputError } from '../../../checkers/input-error.js';
import { MAX_NUMBER_LENGTH } from '../limits.js';

const DECIMAL = /^([+-]?)(\d+)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

/** The number that `text` spells, if it spells one: exact if it is an integer in any spelling, else the nearest double. */
export function parseDecimal(text: string): number | bigint | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  if (text.length > MAX_NUMBER_LENGTH) {
    throw new InputError(`a number is longer than the limit of ${MAX_NUMBER_LENGTH} characters`);
  }
  const rounded = Number(text);
  if (Math.abs(rounded) <= Number.MAX_SAFE_INTEGER) return rounded;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const point = whole.length + Number(exponent);
  if (point > MAX_NUMBER_LENGTH)
    throw new InputError(`a number has more than the limit of ${MAX_NUMBER_LENGTH} digits`);
  const digits = `${whole}${fraction}`.padEnd(point, '0');
  return /[1-9]/.test(digits.slice(point)) ? rounded : BigInt(`${sign}${digits.slice(0, point)}`);
}
