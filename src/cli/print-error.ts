import { InputError } from '../../checkers/input-error.js';
import { safeLine, safeText } from '../report/safe-text.js';
import { EXIT, type ExitCode } from './exit-code.js';

/** A name with no dot in it may be an ordinary word of the message. */
const namesFile = (error: unknown, name: string): boolean =>
  error instanceof InputError &&
  name.includes('.') &&
  [' ', ': '].some((after) => ` ${error.message}`.includes(` ${name}${after}`));

/** Says what went wrong on standard error. Only a fault of our own gets a stack trace. */
export function printError(error: unknown, name?: string): ExitCode {
  const prefix = name === undefined || namesFile(error, name) ? 'linpoint:' : `linpoint: ${safeLine(name)}:`;
  if (error instanceof InputError) {
    process.stderr.write(`${prefix} ${safeText(error.message)}\n`);
    return EXIT.badInput;
  }
  const details = safeText(error instanceof Error ? (error.stack ?? error.message) : String(error));
  process.stderr.write(`${prefix} a fault in linpoint itself, so there is no verdict. Please report it.\n${details}\n`);
  return EXIT.fault;
}
