import { InputError } from '../../../checkers/input-error.js';
import { CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET } from './ascii.js';
import type { JsonScanner } from './json-scanner.js';

/** Calls `read` at each object of a file that has them one after another, in arrays or not. */
export async function readJsonRecords(scanner: JsonScanner, read: () => void): Promise<void> {
  let arrayLine = 0;
  await scanner.run(() => {
    const byte = scanner.peek();
    if (byte === OPEN_BRACE) {
      read();
      return true;
    }
    if (byte === OPEN_BRACKET && arrayLine === 0) arrayLine = scanner.line;
    else if (byte === CLOSE_BRACKET && arrayLine > 0) arrayLine = 0;
    else if (byte !== COMMA) return scanner.passAside() || scanner.fail('a JSON object');
    scanner.at++;
    return true;
  });
  if (arrayLine > 0)
    throw new InputError(`cut off: the array that opens on line ${arrayLine} never closes`, scanner.stepLine);
}
