import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { workerData } from 'node:worker_threads';
import { killGroup, LIFELINE, mostResident } from './protocol.js';

// A thread of a job's process. The main thread cannot do this, since a subject's `create` may never return.

const LOOK_MILLISECONDS = 25;

const die = (): void => killGroup(process.pid);

new Socket({ fd: LIFELINE }).on('end', die).on('error', die).resume();

// Node's own limits cover only the heap, and not buffers.
setInterval(() => {
  if (process.memoryUsage.rss() <= mostResident(workerData)) return;
  try {
    writeSync(LIFELINE, 'memory');
  } finally {
    die();
  }
}, LOOK_MILLISECONDS);
