import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../../checkers/input-error.js';
import { savedFailuresIn } from '../../api/saved-failures.js';
import { type LocatedSubject, locateSavedSubject } from '../../api/subject-name.js';
import { loadHistory } from '../../formats/load-history.js';

export interface SavedFailure {
  file: string;
  /** Missing if the file names none, or one that is no longer there. */
  subject?: LocatedSubject;
  seed?: unknown;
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

/** Whose failures a folder holds. */
export async function savedFailuresOf(folder: string): Promise<SavedFailure[]> {
  const found: SavedFailure[] = [];
  for (const file of savedFailuresIn(folder)) {
    try {
      const { subject, seed } = (await loadHistory(file)).header;
      found.push({ file, subject: subjectNamed(subject, file), seed });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // Another campaign in the folder may have put a shrunk one in its place.
      if (existsSync(file)) found.push({ file, error });
    }
  }
  return found;
}
