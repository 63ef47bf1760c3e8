import { statSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Argv } from 'yargs';
import { OutOfBudget } from '../../checkers/budget.js';
import type { History } from '../../checkers/history/history.js';
import type { Header } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import { requireKnownOperations } from '../../checkers/models/validate.js';
import { fileError } from '../formats/file-error.js';
import { loadHistory } from '../formats/load-history.js';
import { nativeText } from '../formats/native-writer.js';
import { writeHistory } from '../formats/write-history.js';
import { budgetFor } from '../host/limits.js';
import { safeLine } from '../report/safe-text.js';
import { EXIT, type ExitCode } from './exit-code.js';
import { textFlag } from './flags.js';
import { type HistoryFlags, HistorySettings, historiesAt, withHistoryFlags } from './history-flags.js';
import { printError } from './print-error.js';

interface ConvertFlags extends HistoryFlags {
  file: string;
  out?: string;
}

export function builder(yargs: Argv): Argv<unknown> {
  yargs
    .positional('file', { type: 'string', describe: "A history, or a Jepsen run's folder; - is standard input" })
    .option('out', textFlag('The file to write (default: standard output)'));
  return withHistoryFlags(yargs);
}

/** The header, with what the flags say in it, so that the new file is checked in the same way without them. */
function headerFor(history: History, settings: HistorySettings): Header {
  const model = settings.modelFor(history.header);
  if (model) requireKnownOperations(model, history);
  const { model: named, init, capacity, ...annotations } = history.header;
  if (!model?.options) return { model: named, init, capacity, ...definedOnly(settings.modelOptions), ...annotations };
  return { model: model.name, ...model.options, ...annotations };
}

const definedOnly = (fields: object): object =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [statSync(a), statSync(b)];
    return first.isFile() && first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}

async function print(text: Iterable<string>): Promise<void> {
  try {
    await pipeline(Readable.from(text), process.stdout, { end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw fileError('write to standard output', error);
  }
}

async function convert(path: string, out: string, settings: HistorySettings): Promise<void> {
  const { histories } = await historiesAt(path);
  if (histories.length > 1) throw new InputError(`the folder holds ${histories.length} histories: name one of them`);
  if (isSameFile(histories[0], out)) throw new InputError('the output would replace the input: name another file');
  const history = await loadHistory(histories[0], settings.readOptions, budgetFor());
  for (const warning of history.warnings) process.stderr.write(`Warning: ${safeLine(warning)}\n`);
  const header = headerFor(history, settings);
  if (out === '-') await print(nativeText(history, header));
  else writeHistory(out, history, header);
}

export async function handler(flags: ConvertFlags): Promise<ExitCode> {
  const settings = await HistorySettings.from(flags);
  try {
    await convert(flags.file, flags.out ?? '-', settings);
    return EXIT.linearizable;
  } catch (error) {
    return printError(
      error instanceof OutOfBudget ? new InputError('the history does not fit in memory') : error,
      flags.file,
    );
  }
}
