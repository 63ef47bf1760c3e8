import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { FileReport } from './check-file.js';
import type { HistoryFlags } from './history-flags.js';
import type { VerdictFlags } from './reporter.js';

export type PoolFlags = HistoryFlags & Pick<VerdictFlags, 'timeout' | 'maxMemory' | 'json'>;

export interface Task {
  file: string;
  isRun: boolean;
}

/**
 * Checks files on worker threads, which share the process's limit on memory. A report has no evidence. It is
 * `undefined` where the file is to be checked again alone: after an error, or when memory ran out, which another file
 * may have taken. That answer comes only once all the threads have ended.
 */
export function checkOnThreads(
  tasks: Task[],
  flags: PoolFlags,
  threads: number,
): Map<Task, Promise<FileReport | undefined>> {
  const { model, init, capacity, format, independent, nilRead, timeout, maxMemory, json } = flags;
  const workerData: PoolFlags = { model, init, capacity, format, independent, nilRead, timeout, maxMemory, json };
  const answer = new Map<Task, (report: FileReport | undefined) => void>();
  const reports = new Map(
    tasks.map((task) => [task, new Promise<FileReport | undefined>((resolve) => answer.set(task, resolve))]),
  );
  const waiting = [...tasks];
  const work = async (): Promise<void> => {
    const worker = new Worker(new URL('./check-worker.js', import.meta.url), { workerData });
    const ended = new Promise<[undefined]>((resolve) => worker.once('exit', () => resolve([undefined])));
    try {
      for (let task = waiting.shift(); task; task = waiting.shift()) {
        worker.postMessage(task);
        const [report] = (await Promise.race([once(worker, 'message'), ended])) as [FileReport?];
        if (report && report.answer.reason !== 'memory') answer.get(task)?.(report);
      }
    } finally {
      await worker.terminate();
    }
  };
  Promise.allSettled(Array.from({ length: threads }, work)).then(() => {
    for (const resolve of answer.values()) resolve(undefined);
  });
  return reports;
}
