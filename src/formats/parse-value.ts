import { Budget } from '../../checkers/budget.js';
import type { Value } from '../../checkers/history/operation.js';
import { NULL, type ValueId, Values } from '../../checkers/history/values.js';
import { InputError } from '../../checkers/input-error.js';
import type { Chunks } from './bytes/chunks.js';
import { EdnScanner } from './syntax/edn-scanner.js';
import { JsonScanner } from './syntax/json-scanner.js';
import type { Scanner } from './syntax/scanner.js';

type ValueScanner = new (chunks: Chunks, values: Values, budget: Budget) => Scanner & { value(): ValueId };

/** A value as it is typed on a command line: JSON, else EDN if it looks like that, else plain text. */
export async function parseValue(text: string): Promise<Value | undefined> {
  if (text.trim() === '') return text;
  const json = await parseWith(JsonScanner, text);
  if (json !== undefined) return json;
  if (!/^\s*([[{("]|#\{|:\S+$|nil$)/.test(text)) return text;
  // What is meant as JSON and has a slip in it must not pass as EDN, where a colon starts a word.
  if (/["\w']:/.test(text) || text.includes("'")) return undefined;
  return parseWith(EdnScanner, text.replace(/^\s*#\{([\s\S]*)\}\s*$/, '[$1]'));
}

async function parseWith(Syntax: ValueScanner, text: string): Promise<Value | undefined> {
  async function* chunks(): Chunks {
    yield Buffer.from(text);
  }
  const budget = new Budget();
  const scanner = new Syntax(chunks(), new Values(budget), budget);
  let [id, count] = [NULL, 0];
  try {
    await scanner.run(() => {
      id = scanner.value();
      return ++count === 1;
    });
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  return count === 1 ? scanner.values.get(id) : undefined;
}
