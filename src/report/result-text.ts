import { exploreText } from './explore-text.js';
import { type ReplaySettings, replayCommand } from './replay-command.js';
import { replayText } from './replay-text.js';
import { textWithCommand } from './report.js';
import type { AnyResult, ExploreResult } from './results.js';
import { runText } from './run-text.js';
import { safeText } from './safe-text.js';
import type { VerifyResult } from './verify-result.js';
import { verifyText } from './verify-text.js';

const searchText = (result: ExploreResult): string =>
  'complete' in result ? verifyText(result as VerifyResult) : exploreText(result);

/** What the command would have printed, with the command that replays it if it has a file. */
export function resultText(result: AnyResult, settings: ReplaySettings = {}): string {
  const isReplay = 'replayed' in result;
  const text = isReplay ? replayText(result) : 'coverage' in result ? searchText(result) : runText(result);
  const file = (isReplay ? result.savedTo : undefined) ?? result.file;
  if (result.verdict === 'linearizable' || file === undefined) return safeText(text);
  return safeText(textWithCommand({ text, command: replayCommand(file, settings) }));
}
