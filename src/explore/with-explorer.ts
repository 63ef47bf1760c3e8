import type { LoadedSubject } from '../subject/load-subject.js';
import type { CreateContext } from '../subject/subject.js';
import { Explorer, type Settings } from './explorer.js';
import { ThreadsEngine } from './threads/threads-engine.js';

/** Lends an explorer to `use`. Only here is an engine chosen, and it does not outlive the call. */
export async function withExplorer<Result>(
  subject: LoadedSubject,
  context: CreateContext,
  settings: Settings,
  use: (explorer: Explorer) => Promise<Result>,
): Promise<Result> {
  const engine = new ThreadsEngine(subject, context, settings);
  try {
    return await use(new Explorer(engine, await engine.open(), subject, context, settings));
  } finally {
    await engine.close();
  }
}
