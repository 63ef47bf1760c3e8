import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../checkers/input-error.js';
import { loadHistory } from '../formats/load-history.js';
import { type LocatedSubject, locateSavedSubject } from './subject-name.js';

/** Puts the file's name before the cause, since a test has many files behind it. */
export function inFile(file: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof InputError
      ? new InputError(`${file}: ${error.message}`, undefined, { cause: error })
      : error;
  };
}

/** The failures of one subject in a folder. A damaged file is an error, since it may be one of them. */
export async function savedFailuresOf(
  subject: LocatedSubject,
  folder: string,
): Promise<{ files: string[]; warnings: string[] }> {
  const found = { files: [] as string[], warnings: [] as string[] };
  for (const file of existsSync(folder) ? savedFailuresIn(folder) : []) {
    const { header } = await loadHistory(file).catch(inFile(file));
    if (typeof header.subject !== 'string') continue;
    try {
      if (locateSavedSubject(header.subject, dirname(file)).url.href === subject.url.href) found.files.push(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      found.warnings.push(
        `${file} was not replayed: its subject, ${header.subject}, is gone. If it has moved, correct the file's first line.`,
      );
    }
  }
  return found;
}

/** The file itself, or the saved failures in a folder. In a campaign's folder, those are in `failures`. */
export function savedFailuresIn(path: string): string[] {
  if (!existsSync(path) || !statSync(path).isDirectory()) return [path];
  const entries = readdirSync(path, { withFileTypes: true }).filter(({ name }) => !/^\.|^node_modules$/.test(name));
  const failures = entries.filter((entry) => entry.name === 'failures' && entry.isDirectory());
  return (failures.length > 0 ? failures : entries)
    .filter((entry) => entry.isDirectory() || /\.jsonl(\.gz)?$/i.test(entry.name))
    .map(({ name }) => join(path, name))
    .sort()
    .flatMap(savedFailuresIn);
}
