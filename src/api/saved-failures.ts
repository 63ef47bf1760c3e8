import { existsSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { InputError } from '../../checkers/input-error.js';
import { loadHistory } from '../formats/load-history.js';
import { savedFailuresIn } from './replay.js';
import type { AnyResult } from './result-report.js';
import { saveHistory } from './save-history.js';
import { type LocatedSubject, locateSavedSubject, locateSubject, portableName } from './subject-name.js';

export const FAILURES_FOLDER = 'linpoint-failures';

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

/** Saves a violation or a hang that has no file yet, under the name that the commands would give it. */
export function keepFailureIn(folder: string, result: AnyResult): void {
  const { verdict, reason, evidence, subject, file, seed } = result;
  if ((verdict !== 'violation' && reason !== 'hang') || file !== undefined || !evidence || subject === undefined)
    return;
  // In a campaign's folder, nothing else is replayed.
  const home = existsSync(join(folder, 'failures')) ? join(folder, 'failures') : folder;
  const { header } = evidence.history;
  header.subject = portableName(locateSubject(subject), home);
  saveHistory(result, join(home, `${parse(subject).name}-${header.by}-${seed}.jsonl`));
}
