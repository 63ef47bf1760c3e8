import { Budget } from '../../../checkers/budget.js';
import type { History } from '../../../checkers/history/history.js';
import { HistoryBuilder } from '../../../checkers/history/history-builder.js';
import type { Header } from '../../../checkers/history/operation.js';
import { InputError } from '../../../checkers/input-error.js';
import type { Format, ResolvedOptions } from '../read-options.js';
import { EmptyHistory, type ReadingNotes } from '../reading.js';
import { EdnScanner } from '../syntax/edn-scanner.js';
import type { JsonScanner } from '../syntax/json-scanner.js';
import { Calls } from './calls.js';
import { type Dialect, recognise } from './dialect.js';
import { readEdnEvents } from './edn-reader.js';
import { readJsonEvents } from './json-reader.js';
import { refuseSomeKeys } from './keys.js';
import { readLineEvents } from './line-reader.js';
import { Translator } from './translate.js';

/** Reads the rest of the scanner's file, in one of Jepsen's formats, into `builder`, and returns a header and notes. */
export async function readJepsen(
  format: Exclude<Format, 'native'>,
  scanner: JsonScanner,
  builder: HistoryBuilder,
  options: ResolvedOptions,
  hasKeyFolders: boolean,
): Promise<ReadingNotes & { header: Header }> {
  const calls = new Calls(builder.values, scanner.budget);
  if (format === 'json') await readJsonEvents(scanner, calls);
  else {
    const edn = new EdnScanner(scanner.rest(), builder.values, scanner.budget, scanner.decoder);
    edn.line = scanner.line;
    await (format === 'edn' ? readEdnEvents(edn, calls) : readLineEvents(edn, calls, format));
  }
  if (calls.events === 0) throw new EmptyHistory(whyEmpty(format, options));
  for (const warning of calls.warnings) builder.warn(warning);
  const { dialect, assumption, models, mayHaveKeys } = recognise(calls, options, hasKeyFolders);
  let echoes: string[];
  try {
    echoes = translate(calls, builder, dialect);
  } catch (error) {
    if (assumption && error instanceof InputError)
      error.message += `\n${assumption} If it did not, add --no-independent.`;
    throw error;
  }
  const annotations = calls.nemesis.finish(calls.events - 1);
  const header = {
    source: 'jepsen',
    ...(echoes.length > 0 && { echoes }),
    ...(annotations.length > 0 && { annotations }),
  };
  return {
    header,
    assumptions: assumption ? [assumption] : [],
    models,
    isEmpty: calls.length === 0,
    failed: failuresOf(calls.failures(), dialect),
    byKey: mayHaveKeys ? byKeyOf(calls, options, header) : undefined,
  };
}

/** Gives the names of the operations that only ever repeat their value. */
function translate(calls: Calls, builder: HistoryBuilder, dialect: Dialect): string[] {
  if (!dialect.keys) refuseSomeKeys(calls);
  builder.expect(calls.length);
  const translator = new Translator(calls, builder, dialect);
  calls.every((call) => translator.add(call));
  return [...translator.echoes];
}

function byKeyOf(calls: Calls, options: ResolvedOptions, header: Header): () => History {
  return () => {
    const builder = new HistoryBuilder(new Budget(), calls.values);
    translate(calls, builder, recognise(calls, { ...options, independent: true }, true).dialect);
    return builder.finish(header);
  };
}

/** Each has the line of its `:fail`. They only ever serve a hint, so one that makes no sense is passed over. */
function failuresOf(calls: Calls, dialect: Dialect): () => History {
  return () => {
    const builder = new HistoryBuilder(new Budget(), calls.values);
    const translator = new Translator(calls, builder, dialect);
    calls.every((call) => {
      try {
        return translator.add({ ...call, callLine: call.returnLine });
      } catch (error) {
        if (error instanceof InputError) return true;
        throw error;
      }
    });
    return builder.finish();
  };
}

function whyEmpty(format: Format, options: ResolvedOptions): string {
  if (format === 'edn' || format === 'json') return 'the history is empty: it holds no events';
  if (options.format) return `the history is empty: no line is an event in the format "${format}"`;
  return (
    'the history is empty, or in no format that linpoint reads: ' +
    "found no native operation, and no event of Jepsen's EDN, JSON, history.txt or jepsen.log"
  );
}
