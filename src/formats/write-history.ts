import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { History } from '../../checkers/history/history.js';
import type { Header } from '../../checkers/history/operation.js';
import { fileError } from './file-error.js';
import { nativeText } from './native-writer.js';

/**
 * Writes a history in the native format, with operation n on line n + 2, and makes the folders on the way.
 * The file appears whole or not at all.
 */
export function writeHistory(path: string, history: History, header: Header = history.header): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // Renaming over a device or a pipe would replace it.
    if (existing && !existing.isFile()) writePieces(path, nativeText(history, header));
    else replaceFile(existing ? realpathSync(path) : path, nativeText(history, header));
  } catch (error) {
    throw fileError(`write ${path}`, error);
  }
}

function replaceFile(path: string, pieces: Iterable<string>): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = join(dirname(path), `.${randomUUID()}.tmp`);
  try {
    writePieces(draft, pieces);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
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
