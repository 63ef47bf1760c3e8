import { Worker } from 'node:worker_threads';
import { closeSubjectsOnInterrupt } from '../../host/interruption.js';
import { describeThrown, thrownText } from '../../subject/thrown.js';
import type { Job } from './job.js';
import { type Finding, outcomeOf } from './outcome.js';
import { HEARTBEAT_MILLISECONDS, type Message } from './protocol.js';

// The process of one job. Its parent ends it once it has the outcome.

const job: Job = JSON.parse(process.argv[2]);
const send = (message: Message): unknown => process.send?.(message, () => {});

// Neither this nor the heartbeat keeps the process alive, so a subject that awaits nothing is told at once.
new Worker(new URL('./watchdog.js', import.meta.url), { workerData: job.maxMemory, execArgv: [] }).unref();
let lastBeat = 0;
function beat(): void {
  if (performance.now() - lastBeat < HEARTBEAT_MILLISECONDS / 2) return;
  lastBeat = performance.now();
  send({ linpoint: 'heartbeat' });
}
setInterval(beat, HEARTBEAT_MILLISECONDS).unref();

closeSubjectsOnInterrupt();
const { runJob } = await import('./run-job.js');
// `runJob` never rejects, so this comes from something that the subject left running.
process.on('uncaughtException', (error) => {
  const message = `nothing caught ${thrownText(describeThrown(error))}`;
  send({ linpoint: 'outcome', outcome: outcomeOf('lost', { reason: 'crash', message }) });
});
const onFinding = (finding: Finding): void => void send({ linpoint: 'finding', finding });
send({ linpoint: 'outcome', outcome: await runJob(job, { onFinding, onProgress: beat }) });
