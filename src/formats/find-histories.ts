import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Budget } from '../../checkers/budget.js';
import { Values } from '../../checkers/history/values.js';
import { InputError } from '../../checkers/input-error.js';
import { asUtf8 } from './bytes/as-utf8.js';
import type { Chunks } from './bytes/chunks.js';
import { openSource } from './bytes/open-source.js';
import { detectFormat } from './detect-format.js';
import { fileError } from './file-error.js';
import { JsonScanner } from './syntax/json-scanner.js';

/** A Jepsen run writes its one history several times. These are the names, the most exact first. */
const RUN_HISTORIES = ['history.edn', 'history.json', 'history.txt', 'jepsen.log'].flatMap((name) => [
  name,
  `${name}.gz`,
]);
const RESULTS = /^results\.(edn|json)(\.gz)?$/;
const BINARY = /^test\.(jepsen|fressian)(\.gz)?$/;
/** Such a file is tried whatever it holds, so that a damaged one is reported. */
const HISTORY_NAME = /(?<!^deps|^results)\.(jsonl|ndjson|edn)(\.gz)?$/i;

export interface Found {
  histories: string[];
  /** Files that are no histories by name or by content. */
  skipped: string[];
  /** Of the histories, those that stand for a Jepsen run, and so are empty if it was aborted. */
  runs: Set<string>;
  /** Jepsen's binary file, of each run that did not finish and left nothing else. */
  unread: string[];
}

/** The histories in a folder and below it. A Jepsen run's folder gives one, and links such as `latest` add none twice. */
export async function findHistories(folder: string): Promise<Found> {
  const found: Found = { histories: [], skipped: [], runs: new Set(), unread: [] };
  const seen = new Set<string>();
  // Links wait until the end, so that what they point to goes by its own name.
  const queue = [folder];
  const visit = async (path: string): Promise<void> => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && seen.has(realpathSync(path))) return;
    if (stats) seen.add(realpathSync(path));
    if (!stats?.isDirectory()) {
      const isHistory =
        HISTORY_NAME.test(path.replace(/.*[\\/]/, '')) || (stats?.isFile() && (await isRecognised(path)));
      (isHistory ? found.histories : found.skipped).push(path);
      return;
    }
    const entries = readdirSync(path, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const names = entries.map(({ name }) => name);
    const ofRun = historyOfRun(path, names);
    const isFinished = names.some((name) => RESULTS.test(name));
    if (ofRun) {
      found.histories.push(join(path, ofRun));
      // A finished run has written its history, so if only a log is left, that must hold it.
      if (!isFinished || names.some((name) => name.startsWith('history.'))) found.runs.add(join(path, ofRun));
      return;
    }
    const [histories, skipped] = [found.histories.length, found.skipped.length];
    for (const entry of entries) {
      if (entry.isSymbolicLink()) queue.push(join(path, entry.name));
      else await visit(join(path, entry.name));
    }
    const binary = names.find((name) => BINARY.test(name));
    if (!binary || found.histories.length > histories) return;
    found.skipped.length = skipped;
    (isFinished ? found.histories : found.unread).push(join(path, binary));
  };
  try {
    for (const path of queue) await visit(path);
  } catch (error) {
    throw fileError(`read ${(error as NodeJS.ErrnoException).path ?? folder}`, error);
  }
  // With nothing else to check, reading them says what they are.
  if (found.histories.length === 0) found.histories = found.unread.splice(0);
  if (found.histories.length === 0) throw new InputError('the folder holds no history');
  return found;
}

/** A folder without Jepsen's other files is a run only if nothing else in it is named like a history. */
function historyOfRun(folder: string, names: string[]): string | undefined {
  const isOther = (name: string): boolean => HISTORY_NAME.test(name) && !RUN_HISTORIES.includes(name);
  const isRun = names.some((name) => RESULTS.test(name) || BINARY.test(name)) || !names.some(isOther);
  const present = isRun ? RUN_HISTORIES.filter((name) => names.includes(name)) : [];
  return present.find((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size !== 0) ?? present[0];
}

async function isRecognised(path: string): Promise<boolean> {
  const budget = new Budget();
  let chunks: Chunks | undefined;
  try {
    chunks = await asUtf8(openSource(path, budget));
    return (await detectFormat(new JsonScanner(chunks, new Values(budget), budget))).isSure;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A file that cannot be opened may be a history.
    return error.cause !== undefined;
  } finally {
    await chunks?.return();
  }
}
