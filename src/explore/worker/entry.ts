import threads, { parentPort, workerData } from 'node:worker_threads';
import { collectGarbage } from '../../host/collect-garbage.js';
import { loadDefault } from '../../host/load-module.js';
import type { Subject } from '../../subject/subject.js';
import { describeThrown } from '../../subject/thrown.js';
import type { WorkerSetup } from '../../workers/worker-setup.js';
import type { Batch } from '../board.js';
import { Surroundings, surroundWith } from '../determinism.js';
import { wrapAtomics } from './atomics.js';
import { control } from './control.js';
import { wrapDataViews } from './data-views.js';
import { Player } from './player.js';
import { wrapConstructors } from './shared-views.js';
import { passTime } from './time.js';
import { wrapViewMethods } from './view-methods.js';
import { watchWebAssembly } from './web-assembly.js';

const setup = workerData as WorkerSetup;

/** Outside operations each worker has a clock of its own, so that it makes no difference when it attaches. */
let timeOutside = 0;
const world = new Surroundings((milliseconds) => {
  if (control.scheduler) return passTime(control.scheduler, milliseconds);
  timeOutside += milliseconds;
  return timeOutside;
});

// All of this comes before the subject loads, since a library may keep what it finds: const { load } = Atomics.
wrapConstructors();
wrapViewMethods();
wrapDataViews();
wrapAtomics();
watchWebAssembly();
// Locks use it to name their owner, and it would differ in a replay.
Reflect.set(threads, 'threadId', setup.process + 1);
world.reseed(`loading/${setup.process}`);
surroundWith(world);
process.setSourceMapsEnabled(true);
Error.stackTraceLimit = 30;

try {
  const subject = (await loadDefault(new URL(setup.url), 'subject')) as Subject;
  const attach: Subject['attach'] = (shared, context) => {
    timeOutside = 0;
    return subject.attach(shared, context);
  };
  parentPort?.on('message', (batch: Batch) => {
    if (batch.collect) collectGarbage();
    new Player({ ...subject, attach }, setup, world, batch).play();
    parentPort?.postMessage(null);
  });
  parentPort?.postMessage(null);
} catch (error) {
  parentPort?.postMessage(describeThrown(error));
}
