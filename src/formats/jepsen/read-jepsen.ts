import type { HistoryBuilder } from '../../../checkers/history/history-builder.js';
import type { Header } from '../../../checkers/history/operation.js';
import { InputError } from '../../../checkers/input-error.js';
import type { Format, ResolvedOptions } from '../read-options.js';
import { EdnScanner } from '../syntax/edn-scanner.js';
import type { JsonScanner } from '../syntax/json-scanner.js';
import { Calls } from './calls.js';
import { readEdnEvents } from './edn-reader.js';
import { readJsonEvents } from './json-reader.js';
import { readLineEvents } from './line-reader.js';
import { translate } from './translate.js';

/** Reads the rest of the scanner's file, in one of Jepsen's formats, into `builder`, and returns a header for it. */
export async function readJepsen(
  format: Exclude<Format, 'native'>,
  scanner: JsonScanner,
  builder: HistoryBuilder,
  options: ResolvedOptions,
): Promise<Header> {
  const calls = new Calls(builder.values, scanner.budget);
  if (format === 'json') await readJsonEvents(scanner, calls);
  else {
    const edn = new EdnScanner(scanner.rest(), builder.values, scanner.budget, scanner.decoder);
    edn.line = scanner.line;
    await (format === 'edn' ? readEdnEvents(edn, calls) : readLineEvents(edn, calls, format));
  }
  if (calls.events === 0) throw new InputError(whyEmpty(format, options));
  for (const warning of calls.warnings) builder.warn(warning);
  translate(calls, builder, options);
  const annotations = calls.nemesis.finish(calls.events - 1);
  return { source: 'jepsen', ...(annotations.length > 0 && { annotations }) };
}

function whyEmpty(format: Format, options: ResolvedOptions): string {
  if (format === 'edn' || format === 'json') return 'the history is empty: it holds no events';
  if (options.format) return `the history is empty: no line is an event in the format "${format}"`;
  return (
    'the history is empty, or in no format that linpoint reads: ' +
    "found no native operation, and no event of Jepsen's EDN, JSON, history.txt or jepsen.log"
  );
}
