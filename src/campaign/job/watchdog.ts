import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { workerData } from 'node:worker_threads';
import { killGroup, PARENT_PIPE, residentLimit } from './protocol.js';

// A thread of a job's process. The main thread cannot do this, since a subject's `create` may never return.

const POLL_MILLISECONDS = 25;

const die = (): void => killGroup(process.pid);

new Socket({ fd: PARENT_PIPE }).on('end', die).on('error', die).resume();

// Node's own limits cover only the heap, and not buffers.
setInterval(() => {
  if (process.memoryUsage.rss() <= residentLimit(workerData)) return;
  try {
    writeSync(PARENT_PIPE, 'memory');
  } finally {
    die();
  }
}, POLL_MILLISECONDS);
