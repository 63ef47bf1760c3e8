import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { InputError } from '../../checkers/input-error.js';
import { writeHistory } from '../formats/write-history.js';
import type { SubjectResult } from './subject-result.js';

/** Writes a result's history, and notes where. A failure may never come again, so it goes elsewhere if it must. */
export function saveHistory(result: SubjectResult, path: string): void {
  const history = result.evidence?.history;
  if (!history) return;
  try {
    writeHistory(path, history);
    result.file = path;
  } catch (error) {
    if (!(error instanceof InputError) || result.verdict !== 'violation') throw error;
    const elsewhere = join(mkdtempSync(join(tmpdir(), 'linpoint-')), basename(path));
    writeHistory(elsewhere, history);
    result.file = elsewhere;
    result.warnings.push(`Saved to a temporary folder instead: ${error.message}`);
  }
}
