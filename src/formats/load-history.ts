import { Budget } from '../../checkers/budget.js';
import type { History } from '../../checkers/history/history.js';
import { HistoryBuilder } from '../../checkers/history/history-builder.js';
import { asUtf8 } from './bytes/as-utf8.js';
import { openSource } from './bytes/open-source.js';
import { readNative } from './native-reader.js';
import type { HistorySource, ReadOptions } from './read-options.js';
import { JsonScanner } from './syntax/json-scanner.js';

/** Reads a history as a stream. Throws `InputError`, or `OutOfBudget`. */
export async function loadHistory(
  source: HistorySource,
  options: ReadOptions = {},
  budget: Budget = new Budget(),
): Promise<History> {
  const chunks = await asUtf8(openSource(source, budget));
  try {
    const builder = new HistoryBuilder(budget);
    return builder.finish(await readNative(new JsonScanner(chunks, builder.values, budget), builder, options));
  } finally {
    await chunks.return();
  }
}
