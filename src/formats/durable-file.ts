import { randomUUID } from 'node:crypto';
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileError } from './file-error.js';

const DRAFT = /^\.[\da-f-]{36}\.tmp$/;
/** A younger draft may belong to a process that is still running. */
const ABANDONED_MILLISECONDS = 3_600_000;

function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(folder, 'r');
    fsyncSync(descriptor);
  } catch {
    // Windows and some network file systems cannot, and there is nothing else to try.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function writeAndSync(path: string, pieces: Iterable<string>): void {
  const descriptor = openSync(path, 'wx');
  try {
    for (const piece of pieces) writeFileSync(descriptor, piece);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** After a crash, a power cut or a full disk, the file is either as it was, or new and whole. */
export function writeDurably(path: string, pieces: Iterable<string>, draftFolder: string = dirname(path)): void {
  const draft = join(draftFolder, `.${randomUUID()}.tmp`);
  try {
    const made = mkdirSync(dirname(path), { recursive: true });
    try {
      writeAndSync(draft, pieces);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
    syncFolder(dirname(path));
    if (made) syncFolder(dirname(made));
  } catch (error) {
    throw fileError(`write ${path}`, error);
  }
}

/** Where a failure goes that cannot be written where it belongs, since it may never come again. */
export const temporaryPathFor = (path: string): string =>
  join(mkdtempSync(join(tmpdir(), 'linpoint-')), basename(path));

export function removeAbandonedDrafts(folder: string): void {
  for (const name of readdirSync(folder).filter((entry) => DRAFT.test(entry))) {
    const written = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - written > ABANDONED_MILLISECONDS) rmSync(join(folder, name), { force: true });
  }
}
