import { existsSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import type { History } from '../../checkers/history/history.js';
import { InputError } from '../../checkers/input-error.js';
import { temporaryPathFor } from '../formats/durable-file.js';
import { nativeText } from '../formats/native-writer.js';
import { writeHistory } from '../formats/write-history.js';
import type { SubjectResult } from '../report/results.js';
import { locateSubject, portableName } from './subject-name.js';

export const FAILURES_FOLDER = 'linpoint-failures';

/** Writes a result's history, and notes where. A failure may never come again, so it goes elsewhere if it must. */
export function saveHistory(result: SubjectResult, path: string): void {
  const history = result.evidence?.history;
  if (!history) return;
  try {
    writeHistory(path, history);
    result.file = path;
  } catch (error) {
    if (!(error instanceof InputError) || result.verdict !== 'violation') throw error;
    const elsewhere = temporaryPathFor(path);
    writeHistory(elsewhere, history);
    result.file = elsewhere;
    result.warnings.push(`Saved to a temporary folder instead: ${error.message}`);
  }
}

/** A seed names no failure for good: it may be used on another subject of the same name, or on other code. */
export function freePath(stem: string, history: History): string {
  // Only a schedule comes again exactly, and only its history is short.
  const text = history.header.schedule && [...nativeText(history, history.header)].join('');
  for (let copy = 1; ; copy++) {
    const path = `${stem}${copy === 1 ? '' : `-${copy}`}.jsonl`;
    if (!existsSync(path) || (text && readFileSync(path, 'utf8') === text)) return path;
  }
}

/** Saves whatever did not pass and has no file yet. It never takes the place of another failure. */
export function keepFailure(result: SubjectResult, folder: string = FAILURES_FOLDER): void {
  const { verdict, evidence, subject, file, seed } = result;
  if (verdict === 'linearizable' || file !== undefined || !evidence || subject === undefined) return;
  // In a campaign's folder, nothing else is replayed.
  const home = existsSync(join(folder, 'failures')) ? join(folder, 'failures') : folder;
  const { history } = evidence;
  history.header.subject = portableName(locateSubject(subject), home);
  saveHistory(result, freePath(join(home, `${parse(subject).name}-${history.header.by}-${seed}`), history));
}

/** A test replays what it has kept, so it keeps no history whose check merely ran out of budget. */
export function keepTestFailure(result: SubjectResult, folder?: string): void {
  if (result.verdict === 'violation' || result.reason === 'hang') keepFailure(result, folder);
}
