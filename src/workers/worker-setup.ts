import type { LoadedSubject } from '../subject/load-subject.js';
import { triesOf } from '../subject/pairs.js';

/** What a worker must know in order to load a subject and call it. */
export interface WorkerSetup {
  url: string;
  process: number;
  processes: number;
  /** The model's operations, and those among them whose result it ignores. */
  operations: string[];
  ignored: string[];
  /** For `FailedTries`. */
  tries: Readonly<Record<string, string>>;
}

export function workerSetup({ url, signatures }: LoadedSubject, process: number, processes: number): WorkerSetup {
  const operations = Object.keys(signatures);
  const ignored = operations.filter((f) => signatures[f].result === 'ignored');
  return { url: url.href, process, processes, operations, ignored, tries: triesOf(signatures) };
}
