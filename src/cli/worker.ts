import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { addressOf } from '../campaign/queue/address.js';
import { serve } from '../campaign/queue/queue-worker.js';
import { usualParallel } from '../campaign/runner.js';
import { jobText } from '../campaign/summary.js';
import { countText } from '../report/phrases.js';
import { EXIT, type ExitCode } from './exit-code.js';
import { textFlag } from './flags.js';
import { parallelFlag } from './fuzz-flags.js';
import { interruptibly, notify } from './long-command.js';
import { hostingSubjects } from './subject-command.js';

interface WorkerFlags {
  queue?: string;
  parallel?: number;
}

export function builder(yargs: Argv): Argv<unknown> {
  return yargs.options({
    queue: textFlag('The Redis URL that "linpoint fuzz --queue" was given'),
    parallel: parallelFlag,
  });
}

export function handler({ queue, parallel = usualParallel() }: WorkerFlags): Promise<ExitCode> {
  if (queue === undefined) throw new InputError('name the queue, as in "linpoint worker --queue redis://host:6379"');
  const address = addressOf(queue);
  const print = (line: string): void => void process.stdout.write(`${line}\n`);
  let jobs = 0;
  return hostingSubjects(() =>
    interruptibly(async (signal) => {
      await serve(address, {
        parallel,
        signal,
        notify,
        onReady: () => print(`Ready for jobs from ${address.shown}, ${parallel} at a time.`),
        onJob: (job, outcome) => {
          jobs++;
          print(jobText(job, outcome));
        },
      });
      print(`Stopped after ${countText(jobs, 'job')}.`);
      return EXIT.linearizable;
    }),
  );
}
