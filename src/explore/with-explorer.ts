import { closingOnInterrupt } from '../host/interruption.js';
import { printCloseWarnings } from '../subject/closer.js';
import type { LoadedSubject } from '../subject/load-subject.js';
import type { CreateContext } from '../subject/subject.js';
import { AsyncEngine } from './async/async-engine.js';
import type { Engine } from './engine.js';
import { Explorer, type Settings } from './explorer.js';
import { ThreadsEngine } from './threads/threads-engine.js';

const ENGINES = { threads: ThreadsEngine, async: AsyncEngine };

/** Lends an explorer to `use`. Only here is an engine chosen, and it does not outlive the call. */
export function withExplorer<Result>(
  subject: LoadedSubject,
  context: CreateContext,
  settings: Settings,
  use: (explorer: Explorer) => Promise<Result>,
): Promise<Result> {
  return closingOnInterrupt(settings.signal, async (signal, hold) => {
    const { close, concurrency = 'threads' } = subject.definition;
    if (close || concurrency === 'async') hold();
    const engine: Engine = new ENGINES[concurrency](subject, context, { ...settings, signal });
    try {
      const setup = await engine.open();
      if (setup.methods.some(({ closes }) => closes)) hold();
      return await use(new Explorer(engine, setup, subject, context, settings));
    } catch (error) {
      await engine.close();
      printCloseWarnings((await engine.closeWarnings?.()) ?? []);
      throw error;
    } finally {
      await engine.close();
      await engine.closeWarnings?.();
    }
  });
}
