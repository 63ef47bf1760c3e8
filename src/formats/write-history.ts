import { closeSync, openSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import type { History } from '../../checkers/history/history.js';
import type { Header } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import { writeDurably } from './durable-file.js';
import { fileError } from './file-error.js';
import { nativeText } from './native-writer.js';

const CODE = /\.[cm]?[jt]sx?$/i;

/**
 * Writes a history in the native format, with operation n on line n + 2, and makes the folders on the way.
 * The file appears whole or not at all.
 */
export function writeHistory(path: string, history: History, header: Header = history.header): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // `run --out queue.ts` is an easy slip, and must not cost the user's code.
    if (existing && CODE.test(path)) throw new InputError(`cannot write a history to ${path}: it would replace code`);
    // Renaming over a device or a pipe would replace it.
    if (existing && !existing.isFile()) writePieces(path, nativeText(history, header));
    else writeDurably(existing ? realpathSync(path) : path, nativeText(history, header));
  } catch (error) {
    throw fileError(`write ${path}`, error);
  }
}

function writePieces(path: string, pieces: Iterable<string>): void {
  const file = openSync(path, 'w');
  try {
    for (const piece of pieces) writeFileSync(file, piece);
  } finally {
    closeSync(file);
  }
}
