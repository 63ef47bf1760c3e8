import { calledLines } from './called-text.js';
import { headline, MARKS } from './check-text.js';
import { coverageLines, failureParagraphs, otherRaceLines } from './explore-text.js';
import { countText } from './phrases.js';
import type { ReplayResult } from './results.js';
import { recordedParagraphs } from './run-text.js';
import { safeLine } from './safe-text.js';
import { checkLines, reportText, savedLines, warningLines } from './subject-text.js';

function storyWithSchedule({ replayed, fits, schedules = 1 }: ReplayResult): string[] {
  if (replayed === 'saved-schedule') {
    return [
      fits
        ? 'The saved schedule fails again, step for step.'
        : 'The code has changed, so the saved schedule no longer fits exactly. Followed as far as it can be, it still fails.',
    ];
  }
  const saved = fits
    ? 'The saved schedule still fits, and now passes.'
    : 'The code has changed, and the saved schedule no longer fits.';
  if (replayed === 'other-schedule') return [saved, 'But another schedule of the same scenario fails.'];
  return [saved, `No failure in ${countText(schedules - 1, 'other schedule')} of the same scenario.`];
}

function storyWithoutSchedule({ replayed, reruns = 0, failedAgain, schedules }: ReplayResult): string[] {
  const outcome = failedAgain ? 'they failed again' : 'they showed no violation';
  const exact =
    replayed === 'made-exact'
      ? 'A search found a small failure with an exact schedule, which may or may not be the same bug.'
      : `No exact failure was found${schedules ? ` in ${countText(schedules, 'schedule')}` : ''}.`;
  const caveat = replayed === 'not-reproduced' ? ['So it was not reproduced. The bug may be fixed, or only rare.'] : [];
  return [
    `The file has no schedule. Free-running workers made its calls ${reruns === 1 ? 'once more' : `${reruns} more times`}, and ${outcome}.`,
    exact,
    ...caveat,
  ];
}

/** What `replay` found, for a terminal. */
export function replayText(result: ReplayResult): string {
  const { file = '', subject, replayed, coverage, trace } = result;
  const facts = subject === undefined ? [countText(result.operations, 'operation')] : [`subject ${safeLine(subject)}`];
  if (replayed === 'checked') {
    const story = ['It names no subject, so the history was only checked.'];
    return reportText(headline(file, result, facts), [story, checkLines(result), warningLines(result)]);
  }
  const story = result.fits === undefined ? storyWithoutSchedule(result) : storyWithSchedule(result);
  if (result.verdict === 'linearizable') {
    const covered = coverage && result.fits !== undefined ? coverageLines(coverage) : [];
    const first = `${MARKS.linearizable} ${safeLine(file)}: no violation found (${facts})`;
    return reportText(first, [
      [...story, ...covered, ...calledLines(result)],
      otherRaceLines(result),
      warningLines(result),
    ]);
  }
  return reportText(headline(file, result, facts), [
    story,
    ...(replayed === 'ran-again' && !trace ? recordedParagraphs(result) : failureParagraphs(result)),
    otherRaceLines(result),
    warningLines(result),
    savedLines({ ...result, file: result.savedTo }),
  ]);
}
