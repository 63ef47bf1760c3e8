import { exploreText } from '../report/explore-text.js';
import { replayText } from '../report/replay-text.js';
import { textWithCommand } from '../report/report.js';
import { runText } from '../report/run-text.js';
import { safeText, shellCommand } from '../report/safe-text.js';
import type { ExploreResult } from './explore.js';
import type { ReplayResult } from './replay.js';
import type { RunResult } from './run.js';

/** The answer of `run`, `explore` or `replay`. */
export type AnyResult = RunResult | ExploreResult | ReplayResult;

/** What the command would have printed, with the command that replays it if it has a file. `flags` are that one's. */
export function resultReport(result: AnyResult, flags: readonly (string | number)[] = []): string {
  const isReplay = 'replayed' in result;
  const text = isReplay ? replayText(result) : 'coverage' in result ? exploreText(result) : runText(result);
  const file = (isReplay ? result.savedTo : undefined) ?? result.file;
  if (result.verdict === 'linearizable' || file === undefined) return safeText(text);
  const command = shellCommand(['linpoint', 'replay', file.startsWith('-') ? `./${file}` : file, ...flags]);
  return safeText(textWithCommand({ text, command }));
}
