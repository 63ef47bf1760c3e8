import { syncBuiltinESMExports } from 'node:module';
import { loadDefault } from '../../../host/load-module.js';
import type { AsyncSubject } from '../../../subject/subject.js';
import { describeThrown } from '../../../subject/thrown.js';
import { openChannel, poseAsMainThread } from '../../../workers/channel.js';
import { Environment, simulate } from '../../determinism.js';
import { wrapTimers } from '../../timers/timer-promises.js';
import { wrapDirectories } from '../intercept/files/directories.js';
import { wrapFiles } from '../intercept/files/files.js';
import { folders } from '../intercept/files/folder.js';
import { wrapWatchers } from '../intercept/files/watchers.js';
import { interception, type Settled } from '../intercept/interception.js';
import { awaitLoaderThread } from '../intercept/loader.js';
import { wrapMessageChannels } from '../intercept/message-channels.js';
import { releaseWithSchedule, watchProcess } from '../intercept/process.js';
import { refuseTheOutside, watchResource } from '../intercept/resources.js';
import { wrapThreadPool } from '../intercept/thread-pool.js';
import { loopTimers } from '../intercept/timers.js';
import type { Answer, AsyncSetup, Batch } from '../log-format.js';
import { BatchRunner } from './batch-runner.js';
import { trackCauses } from './causes.js';
import { drive, pause, type Steps } from './driver.js';
import { loop } from './event-loop.js';
import { runOldest, windDown } from './stepping.js';

/** A timer that a module sets as it loads fires once if it is this short, and otherwise once in each schedule. */
const LOADING_TIME = 500;
const LOADING_STEPS = 1000;

const channel = openChannel<AsyncSetup, Batch, Answer>();
const { setup } = channel;
const environment = new Environment(() => loop.readClock());

// All of this comes before the subject loads, since packages take their functions as they load.
folders.keepIn(setup.root);
poseAsMainThread();
environment.reseed('loading');
simulate(environment);
wrapTimers(loopTimers);
wrapFiles();
wrapDirectories();
wrapWatchers();
wrapThreadPool();
wrapMessageChannels();
refuseTheOutside();
awaitLoaderThread();
watchProcess();
releaseWithSchedule();
syncBuiltinESMExports();
trackCauses(watchResource);
process.setSourceMapsEnabled(true);
Error.stackTraceLimit = 30;
loop.latency = setup.latency;

function* load(): Steps {
  let settled: Settled<unknown> | undefined;
  let obstacle: Answer['obstacle'];
  const fail = (error: unknown): void => {
    settled = { error };
  };
  interception.onError = fail;
  interception.onObstacle = (what, advice) => {
    obstacle ??= { what, advice };
  };
  loadDefault(new URL(setup.url), 'subject').then((value) => (settled ??= { value }), fail);
  // Time stands still while the loader works, unless a module seems to be waiting for it.
  for (let idle = 0; !settled; ) {
    const isIdle = loop.pending.length + loop.immediates.length === 0 && idle++ < LOADING_TIME;
    if (isIdle || !runOldest()) pause(1);
    yield;
  }
  yield* windDown(loop.now + LOADING_TIME, LOADING_STEPS);
  if (obstacle) return channel.answer({ obstacle });
  if ('error' in settled) return channel.answer({ thrown: describeThrown(settled.error) });
  interception.isLoading = false;
  const loaded = { subject: settled.value as AsyncSubject, setup, environment, timers: [...loop.timers] };
  const runner = new BatchRunner(loaded, channel.answer);
  channel.onRequest((batch) => runner.add(batch));
  channel.answer({});
}

drive(load());
