import type { History } from '../../checkers/history/history.js';
import { HistoryBuilder } from '../../checkers/history/history-builder.js';
import { FIRST_LINE, type Header } from '../../checkers/history/operation.js';
import { WordReader } from '../workers/words.js';
import { type Script, ScriptReader } from './script.js';

/** All that one worker left in shared memory. */
export interface Log {
  script: Script;
  times: Int32Array;
  results: Int32Array;
}

/** Merges the workers' logs in order of call. `ticks` is where the clock stopped. */
export function historyFromLogs(logs: readonly Log[], ticks: number, header: Header): History {
  const callerAt = new Int16Array(ticks + 1).fill(-1);
  logs.forEach(({ times }, process) => {
    for (let at = 0; at < times.length && times[at] !== 0; at += 2) callerAt[times[at]] = process;
  });
  const cursors = logs.map(({ script, results }) => ({
    calls: new ScriptReader(script),
    results: new WordReader(results),
    done: 0,
  }));
  const builder = new HistoryBuilder();
  const { values } = builder;
  for (let time = 1; time <= ticks; time++) {
    const process = callerAt[time];
    if (process < 0) continue;
    const cursor = cursors[process];
    const { f, args } = cursor.calls.next();
    const op = builder.begin(values.number(process), values.string(f), time, builder.length + FIRST_LINE);
    for (const arg of args) builder.addArg(values.intern(arg));
    const returned = logs[process].times[2 * cursor.done++ + 1];
    if (returned !== 0) builder.complete(op, values.intern(cursor.results.value()), returned);
  }
  return builder.finish(header);
}
