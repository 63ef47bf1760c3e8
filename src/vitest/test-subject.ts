import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { test } from 'vitest';
import { LONGEST_TIMER } from '../../checkers/budget.js';
import { assertSubject, type SubjectTestOptions } from '../api/assert-subject.js';
import type { SubjectSource } from '../api/subject-name.js';
import { safeText } from '../report/safe-text.js';

/** Only a last resort: the search, each check and hung workers all have limits of their own. */
const SPARE_MILLISECONDS = 600_000;

/** A path that starts with a dot is first read as an import in the test file would be. */
function besideTest(subject: SubjectSource, testFile: string): SubjectSource {
  if (typeof subject !== 'string' || !/^\.\.?[\\/]/.test(subject)) return subject;
  const path = resolve(dirname(testFile), subject);
  return existsSync(path) || !existsSync(subject) ? path : subject;
}

/**
 * Declares a test that replays a subject's saved failures, explores its schedules, and then lets it run free.
 * The subject is a built-in name, a `file:` URL, or a path from the test file or else from the working directory.
 */
export function testSubject(subject: SubjectSource, options: SubjectTestOptions & { name?: string } = {}): void {
  const shown = subject instanceof URL ? basename(fileURLToPath(subject)) : subject;
  const { name = `${shown} is linearizable`, ...settings } = options;
  const timeout = Math.min(LONGEST_TIMER, (settings.time ?? 0) + (settings.verify?.time ?? 0) + SPARE_MILLISECONDS);
  // Vitest reads this parameter's source text, and needs it to be a pattern.
  test(name, { timeout }, async ({ task, signal, expect }) => {
    const stop = AbortSignal.any([signal, ...(settings.signal ? [settings.signal] : [])]);
    const { results, warnings } = await assertSubject(besideTest(subject, task.file.filepath), {
      ...settings,
      signal: stop,
    });
    for (const warning of warnings) console.warn(safeText(`linpoint: ${warning}`));
    // A project may require an assertion of each test.
    expect(results.length).toBeGreaterThan(0);
  });
}
