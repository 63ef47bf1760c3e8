import { copyFileSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { linpointIn } from '../support/command.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, write } = scratchPackage();

test("the manual's first failure is printed as it shows, and replays after its package has moved", () => {
  const manual = readFileSync('docs/explore.md', 'utf8');
  const [home, moved] = [join(folder, 'home'), join(folder, 'moved')];
  write('home/package.json', '{"type":"module"}');
  mkdirSync(join(home, 'test'));
  for (const name of ['tickets.js', 'tickets.subject.js']) {
    copyFileSync(`examples/first-failure/${name}`, join(home, name));
    expect(manual).toContain(readFileSync(join(home, name), 'utf8'));
  }
  const { status, stdout } = linpointIn(home)('explore', 'tickets.subject.js', '--seed', '1');
  expect(status).toBe(1);
  expect(manual).toContain(stdout.slice(stdout.indexOf('\n\n')));

  renameSync(home, moved);
  const replayed = linpointIn(join(moved, 'test'))('replay', '../linpoint-failures', '--json');
  expect(JSON.parse(replayed.stdout)).toMatchObject({ reason: 'not-linearizable', replayed: 'saved-schedule' });
  expect(replayed.status).toBe(1);
});

test('a pass says what was covered, and does not call it a proof', () => {
  const { status, stdout } = linpointIn('.')('explore', 'treap', '--schedules', '60', '--lock-free', '--fail-on-race');
  expect(stdout).toMatch(/no violation found \(60 schedules.*by PCT.*not a proof/s);
  expect(status).toBe(0);
});
