import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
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

/** Whose failure a file holds. */
export interface FailureFile {
  file: string;
  /** As the header has them. */
  named?: unknown;
  seed?: unknown;
  /** Missing if the file names none, or one that is no longer there. */
  subject?: LocatedSubject;
  /** Why the file cannot be read. */
  error?: InputError;
}

function subjectNamed(name: unknown, file: string): LocatedSubject | undefined {
  try {
    return typeof name === 'string' ? locateSavedSubject(name, dirname(file)) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export async function failureFilesIn(folder: string): Promise<FailureFile[]> {
  const found: FailureFile[] = [];
  for (const file of existsSync(folder) ? savedFailuresIn(folder) : []) {
    try {
      const { subject: named, seed } = (await loadHistory(file)).header;
      found.push({ file, named, seed, subject: subjectNamed(named, file) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // A campaign may have put a shrunk one in its place meanwhile.
      if (lstatSync(file, { throwIfNoEntry: false })) found.push({ file, error });
    }
  }
  return found;
}

/** The failures of one subject in a folder. A damaged file is an error, since it may be one of them. */
export async function savedFailuresOf(
  { url }: LocatedSubject,
  folder: string,
): Promise<{ files: string[]; warnings: string[] }> {
  const found = { files: [] as string[], warnings: [] as string[] };
  for (const { file, named, subject, error } of await failureFilesIn(folder)) {
    if (error) inFile(file)(error);
    if (subject?.url.href === url.href) found.files.push(file);
    if (subject || typeof named !== 'string') continue;
    found.warnings.push(
      `${file} was not replayed: its subject, ${named}, is gone. If it has moved, correct the file's first line.`,
    );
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
