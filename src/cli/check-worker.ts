import { parentPort, workerData } from 'node:worker_threads';
import { checkFile } from './check-file.js';
import type { PoolFlags, Task } from './check-pool.js';
import { HistorySettings } from './history-flags.js';

const { timeout, maxMemory, json, ...flags } = workerData as PoolFlags;
const settings = await HistorySettings.from(flags);

parentPort?.on('message', async ({ file, isRun }: Task) => {
  const report = await checkFile(file, settings, { timeout, maxMemory }, isRun).catch(() => undefined);
  if (!report) return parentPort?.postMessage(undefined);
  const { name, answer, milliseconds, model } = report;
  parentPort?.postMessage({ name, answer, milliseconds, model, text: json ? '' : report.text });
});
