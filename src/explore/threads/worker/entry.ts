import threads from 'node:worker_threads';
import { collectGarbage } from '../../../host/collect-garbage.js';
import { loadDefault } from '../../../host/load-module.js';
import type { Subject } from '../../../subject/subject.js';
import { describeThrown, type Thrown } from '../../../subject/thrown.js';
import { openChannel } from '../../../workers/channel.js';
import type { WorkerSetup } from '../../../workers/worker-setup.js';
import { Environment, simulate } from '../../determinism.js';
import { intercept } from '../intercept/intercept.js';
import { interception } from '../intercept/interception.js';
import { wrapLoadedModules } from '../intercept/node-modules.js';
import type { Batch } from '../shared-state.js';
import { BatchRunner } from './batch-runner.js';
import { readClock } from './clock.js';

const channel = openChannel<WorkerSetup, Batch, Thrown | null>();
const { setup } = channel;

/** Outside the schedule each worker has a clock of its own, so that it makes no difference when it attaches. */
const environment = new Environment((elapsed) => interception.scheduler && readClock(interception.scheduler, elapsed));

// Locks use it to name their owner, and it would differ in a replay.
Reflect.set(threads, 'threadId', setup.process + 1);
environment.reseed(`loading/${setup.process}`);
simulate(environment);
intercept();
process.setSourceMapsEnabled(true);
Error.stackTraceLimit = 30;

/** The first that has not yet been reported. An async `close` fails only after its batch has been answered. */
let closeFailure: Thrown | null = null;

function noteCloseFailure(error: unknown): void {
  closeFailure ??= describeThrown(error);
}

try {
  const subject = (await loadDefault(new URL(setup.url), 'subject')) as Subject;
  channel.onRequest((batch) => {
    if (batch.collect) collectGarbage();
    wrapLoadedModules();
    new BatchRunner(subject, setup, environment, batch, noteCloseFailure).run();
    channel.answer(closeFailure);
    closeFailure = null;
  });
  channel.answer(null);
} catch (error) {
  channel.answer(describeThrown(error));
}
