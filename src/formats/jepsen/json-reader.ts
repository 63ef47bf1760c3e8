import { CLOSE_BRACE } from '../syntax/ascii.js';
import { readJsonRecords } from '../syntax/json-records.js';
import type { JsonScanner } from '../syntax/json-scanner.js';
import type { Calls } from './calls.js';
import { EventFields } from './event-fields.js';

/** Reads Jepsen's events as JSON objects, in an array or one after another. */
export function readJsonEvents(scanner: JsonScanner, calls: Calls): Promise<void> {
  const fields = new EventFields(scanner, calls);
  return readJsonRecords(scanner, () => {
    fields.begin();
    for (let more = scanner.open(CLOSE_BRACE); more; more = scanner.next(CLOSE_BRACE)) {
      fields.read(fields.fieldNamed(scanner.key()));
    }
    fields.end();
  });
}
