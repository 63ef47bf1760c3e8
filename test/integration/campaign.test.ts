import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { start, until } from '../campaign/support.js';
import { scratchPackage } from '../support/subjects.js';

const { folder } = scratchPackage();
const SOUND = ['treap', 'treap-locked'];
const FAULTY = ['treap-store-root', 'treap-no-retry', 'treap-in-place', 'treap-early-free', 'treap-stale-read'];
const failures = join(folder, 'linpoint-campaign/failures');

const hasShrunkFailure = (name) =>
  existsSync(failures) && readdirSync(failures).some((file) => new RegExp(`^${name}\\..*\\.[\\da-f]{6}\\.`).test(file));

// It ends when the bugs are found and not by the clock, so a slow machine only makes it longer.
test('a campaign finds every faulty treap, accuses no sound one, and each failure replays', {
  timeout: 900_000,
}, async () => {
  const campaign = start(['fuzz', ...SOUND, ...FAULTY, '--seed', '1', '--max-jobs', '100', '--json'], folder);
  await until(() => FAULTY.every(hasShrunkFailure) || campaign.child.exitCode !== null);
  campaign.child.kill('SIGINT');
  const { answers } = await campaign.ended;
  expect(answers.map(({ verdict }) => verdict)).toEqual([
    ...SOUND.map(() => 'linearizable'),
    ...FAULTY.map(() => 'violation'),
  ]);

  const replayed = (await start(['replay', 'linpoint-campaign', '--json'], folder).ended).answers;
  expect(replayed.map(({ verdict }) => verdict)).toEqual(readdirSync(failures).map(() => 'violation'));
});
