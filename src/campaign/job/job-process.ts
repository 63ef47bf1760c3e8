import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Job } from './job.js';
import { type Finding, type JobHooks, type Outcome, outcomeOf } from './outcome.js';
import { HEARTBEAT_MILLISECONDS, killGroup, type Message, PARENT_PIPE, residentLimit } from './protocol.js';

const ENTRY = fileURLToPath(new URL('./entry.js', import.meta.url));
const OUTPUT_KEPT = 4096;
/** For loading, and for a machine that is busy. */
const SLACK_MILLISECONDS = 3000;
/** Shrinking gives up after a minute, so a job that takes this much longer than its time is waiting for nothing. */
const MOST_OVERTIME_MILLISECONDS = 180_000;
/** What a process said last may arrive after its exit. */
const DRAIN_MILLISECONDS = 1000;
/** For the subject's `close`, once a job has been told to stop. */
const CLOSING_MILLISECONDS = 10_000;

function crashOutcome(job: Job, exit: string, output: string, exceededMemory: boolean): Outcome {
  if (exceededMemory) {
    const megabytes = Math.round(residentLimit(job.maxMemory) / 2 ** 20);
    return outcomeOf('lost', { reason: 'memory', message: `its process took more than ${megabytes} MB` });
  }
  if (/heap out of memory/.test(output))
    return outcomeOf('lost', { reason: 'memory', message: 'its process filled its heap' });
  const last = output.trim().split('\n').at(-1)?.slice(0, 200);
  return outcomeOf('lost', {
    reason: 'crash',
    message: `its process ${exit}${last ? `, after printing: ${last}` : ''}`,
  });
}

/**
 * Does a job in a process of its own, so that whatever the subject does costs that job alone, and its memory is
 * given back. It never rejects.
 */
export function runInChildProcess(job: Job, { signal, onFinding }: JobHooks): Promise<Outcome> {
  if (signal.aborted) return Promise.resolve(outcomeOf('stopped'));
  const started = performance.now();
  const flags = process.execArgv.filter((flag) => !flag.startsWith('--inspect'));
  const child = spawn(process.execPath, [...flags, ENTRY, JSON.stringify(job)], {
    stdio: ['ignore', 'pipe', 'pipe', 'ipc', 'pipe'],
    // A group of its own: Ctrl-C is for the campaign to handle, and the subject's own children end with the job.
    detached: process.platform !== 'win32',
  });
  let findings: Finding[] = [];
  let outcome: Outcome | undefined;
  let [output, exceededMemory] = ['', false];
  const kill = (): void => void (child.pid && killGroup(child.pid));
  const end = (last: Outcome): void => {
    outcome ??= last;
    kill();
  };
  let lastResort: NodeJS.Timeout | undefined;
  /** The subject may still be open. A process that has nothing to close dies of this at once. */
  const interrupt = (last: Outcome): void => {
    if (outcome) return;
    outcome = last;
    child.kill('SIGTERM');
    lastResort = setTimeout(kill, CLOSING_MILLISECONDS);
  };

  // Beats are counted, not time, so that a campaign that was suspended does not think its jobs hang.
  let [beats, silentBeats] = [0, 0];
  const watch = setInterval(() => {
    const [age, silence] = [++beats * HEARTBEAT_MILLISECONDS, ++silentBeats * HEARTBEAT_MILLISECONDS];
    const patience = job.hangTimeout + job.timeout + SLACK_MILLISECONDS;
    if (silence > patience || age > job.time + 4 * patience + MOST_OVERTIME_MILLISECONDS)
      interrupt(
        outcomeOf('lost', { reason: 'hang', message: 'it hung outside its workers, as in loading, create or close' }),
      );
  }, HEARTBEAT_MILLISECONDS);
  const stop = (): void => {
    const isSilent = silentBeats * HEARTBEAT_MILLISECONDS > job.hangTimeout + HEARTBEAT_MILLISECONDS;
    const message = 'it had long been silent when the campaign ended, in a hang or in a slow check';
    interrupt(isSilent ? outcomeOf('undecided', { reason: 'timeout', message }) : outcomeOf('stopped'));
  };
  signal.addEventListener('abort', stop);

  for (const stream of [child.stdout, child.stderr]) {
    stream?.on('data', (chunk) => {
      output = (output + chunk).slice(-OUTPUT_KEPT);
    });
  }
  child.stdio?.[PARENT_PIPE]?.on('error', kill).on('data', () => {
    exceededMemory = true;
  });
  child.on('message', (message: Message | null) => {
    silentBeats = 0;
    if (message?.linpoint === 'outcome') (message.outcome.reason === 'crash' ? interrupt : end)(message.outcome);
    if (message?.linpoint !== 'finding') return;
    findings = [message.finding];
    onFinding(message.finding);
  });

  return new Promise((resolve) => {
    let drain: NodeJS.Timeout | undefined;
    const settle = (exit: string): void => {
      clearInterval(watch);
      clearTimeout(drain);
      clearTimeout(lastResort);
      signal.removeEventListener('abort', stop);
      for (const stream of child.stdio ?? []) stream?.destroy();
      const last = outcome ?? crashOutcome(job, exit, output, exceededMemory);
      // A failure stands, whatever became of the attempt to shrink it.
      const found = last.ending === 'failed' || findings.length === 0 ? last : outcomeOf('failed', { findings });
      resolve({ ...found, milliseconds: performance.now() - started });
    };
    child.on('error', (error) => settle(`did not start (${error.message})`));
    child.on('exit', (code, killer) => {
      kill();
      const exited = (): void => settle(killer ? `was ended by ${killer}` : `exited with code ${code}`);
      drain = setTimeout(exited, DRAIN_MILLISECONDS);
      child.on('close', exited);
    });
  });
}
