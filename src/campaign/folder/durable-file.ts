import { randomUUID } from 'node:crypto';
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileError } from '../../formats/file-error.js';

const DRAFT = /^\.[\da-f-]{36}\.tmp$/;
/** A younger draft may belong to a campaign that is still running. */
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

/** After a crash, a power cut or a full disk, the file is either as it was, or new and whole. */
export function writeDurably(path: string, text: string, draftFolder: string = dirname(path)): void {
  const draft = join(draftFolder, `.${randomUUID()}.tmp`);
  try {
    const made = mkdirSync(dirname(path), { recursive: true });
    const descriptor = openSync(draft, 'wx');
    try {
      writeFileSync(descriptor, text);
      fsyncSync(descriptor);
      renameSync(draft, path);
    } finally {
      closeSync(descriptor);
      rmSync(draft, { force: true });
    }
    syncFolder(dirname(path));
    if (made) syncFolder(dirname(made));
  } catch (error) {
    throw fileError(`write ${path}`, error);
  }
}

export function removeAbandonedDrafts(folder: string): void {
  for (const name of readdirSync(folder).filter((entry) => DRAFT.test(entry))) {
    const written = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - written > ABANDONED_MILLISECONDS) rmSync(join(folder, name), { force: true });
  }
}
