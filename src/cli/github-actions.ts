import { appendFileSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { annotations } from '../report/ci/annotations.js';
import type { Place } from '../report/ci/place.js';
import { stepSummary } from '../report/ci/step-summary.js';
import type { TestCase } from '../report/ci/test-case.js';
import { safeLine } from '../report/safe-text.js';

/** GitHub drops the whole of a step's summary if it is larger. Other commands in the step write to it too. */
const SUMMARY_BYTES = 2 ** 20;

/** GitHub wants a path from the repository's root, wherever the step runs. */
function inRepository({ file, line }: Place): Place | undefined {
  try {
    const path = relative(realpathSync(process.env.GITHUB_WORKSPACE || '.'), realpathSync(file));
    const steps = path.split(sep);
    if (steps[0] === '..' || isAbsolute(path) || !statSync(file).isFile()) return undefined;
    return { file: steps.join('/'), line };
  } catch {
    return undefined;
  }
}

/** Annotates what did not pass, and adds to the step's summary. Neither changes the exit code. */
export function tellGitHub(command: string, cases: readonly TestCase[], json: boolean): void {
  // The runner reads commands from both streams.
  const stream = json ? process.stderr : process.stdout;
  for (const annotation of annotations(cases, inRepository)) stream.write(`${annotation}\n`);
  const path = process.env.GITHUB_STEP_SUMMARY;
  if (!path) return;
  try {
    const room = SUMMARY_BYTES - (statSync(path, { throwIfNoEntry: false })?.size ?? 0);
    appendFileSync(path, stepSummary(command, cases, room));
  } catch (error) {
    process.stderr.write(`linpoint: cannot write the step summary: ${safeLine((error as Error).message)}\n`);
  }
}
