import { availableParallelism } from 'node:os';
import { InputError } from '../../../checkers/input-error.js';
import type { Settings } from '../../explore/explorer.js';
import type { Schedule } from '../../explore/schedule.js';
import type { Bound } from '../../explore/verify/bound.js';
import type { Caveats } from '../../explore/verify/cover.js';
import type { Exploration } from '../../report/results.js';
import type { CreateContext } from '../../subject/subject.js';
import { thrownText } from '../../subject/thrown.js';
import { WorkerPool } from '../../workers/worker-pool.js';

/** All that a helper needs to take scenarios of the same proof, on an engine of its own. */
export interface HelperSetup {
  url: string;
  context: CreateContext;
  settings: Omit<Settings, 'signal' | 'onProgress'>;
  sizes: readonly Bound[];
  words: BigInt64Array<SharedArrayBuffer>;
  /** In milliseconds since 1970. */
  deadline: number;
}

export type HelperAnswer = { pass: Exploration; caveats: Caveats } | { failing: Schedule } | { refusal: string };

/** A proof that is over by then is not worth starting threads for. */
const START_AFTER = 1500;

/** An engine moves one worker at a time, so each core can have an engine. */
export const helpersFor = (cores: number = availableParallelism()): number => cores - 1;

/** Threads that join a proof if it goes on for long. */
export class Helpers {
  private pool: WorkerPool<never, HelperAnswer> | undefined;
  private readonly timer: NodeJS.Timeout;

  constructor(count: number, setup: HelperSetup, signal?: AbortSignal) {
    this.timer = setTimeout(() => {
      const entry = new URL('./helper-entry.js', import.meta.url);
      if (count > 0) this.pool = new WorkerPool(entry, count, () => ({ workerData: setup }), signal);
    }, START_AFTER);
  }

  /** Waits until each has covered the scenarios that it took, or has stopped. */
  async answers(onPoll: () => void): Promise<Exclude<HelperAnswer, { refusal: string }>[]> {
    clearTimeout(this.timer);
    const heartbeat = (): number => {
      onPoll();
      return 0;
    };
    // Their engines have watchdogs of their own.
    const gathered = await this.pool?.gather({ heartbeat, patience: () => Infinity });
    if (!gathered || 'hung' in gathered) return [];
    if ('crash' in gathered) throw new Error(`a thread of verify failed: ${thrownText(gathered.crash)}`);
    return gathered.messages.map((answer) => {
      if ('refusal' in answer) throw new InputError(answer.refusal);
      return answer;
    });
  }

  async close(): Promise<void> {
    clearTimeout(this.timer);
    await this.pool?.terminate();
  }
}
