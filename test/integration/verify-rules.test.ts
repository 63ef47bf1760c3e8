// Each rule of the reduction is broken on purpose, in a copy of the built code, and the random programs must notice.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { firstDisagreement } from '../explore/verify/agreement.js';
import { scratchFolder } from '../support/scratch.js';

const BUILT = resolve('dist/src/explore/verify');
const { folder, write } = scratchFolder({ 'package.json': '{"type":"module"}' });

/** The rule, the programs that need it, the text that holds it, what breaks it, and the programs' size. */
const RULES = [
  ['a return races with a later call', 'atomics', 'join(last, latest.return)', ''],
  ['a call races with a later return', 'atomics', 'join(last, latest.call)', ''],
  ['a call wakes a sleeping return', 'atomics', '(a.returns && b.calls)', 'false'],
  ['a return wakes a sleeping call', 'atomics', '(a.calls && b.returns)', 'false'],
  ['a read conflicts with a write', 'atomics', "a.kind === 'write' || b.kind", "a.kind === 'write' && b.kind"],
  ['a conflict wakes a sleeping process', 'atomics', '!conflicts(other, step)', 'other.process !== step.process'],
  ['a reversal needs an initial', 'atomics', 'dependsOnNone && (moved', '(moved', 8],
  [
    'the second step may depend on those between',
    'atomics',
    '!between.some((step) => conflicts(step, possible))',
    'true',
  ],
  ['another moves where a sleeping one was chosen', 'atomics', 'if (awake !== 0)', 'if (false)'],
  ['the run-up comes first', 'atomics', 'alone: this.rules.runUp', 'alone: []'],
  ['accesses conflict by their bytes', 'sizes', 'a.start < b.end && b.start < a.end', 'a.start === b.start'],
  ['a race makes plain accesses steps', 'plain', 'racesIn(execution).length > 0', 'false'],
  [
    'plain accesses then conflict',
    'plain',
    'this.rules.plainSteps || isAtomic(event.access)',
    'isAtomic(event.access)',
  ],
  ['plain accesses then end a step', 'plain', 'this.rules.plainSteps || step === 0', 'step === 0'],
  ['a step has one atomic access', 'guarded', '(!plain && hasAtomic)', 'false'],
  ['a wait joins the queue', 'futex', 'access === WAIT || access === NOTIFY', 'access === NOTIFY'],
  ['a notify changes the queue', 'futex', 'access === WAIT || access === NOTIFY', 'access === WAIT'],
  ['a wait reads its word', 'futex', 'access === CLOCK || access === NOTIFY', 'access >= WAIT'],
  ['a timeout conflicts with everything', 'timeouts', 'step.global ||= !isUnderstood', ''],
  ['an exception conflicts with everything', 'exceptions', "event.kind === 'throw'", 'false'],
  ['an exception keeps others from moving', 'exceptions', 'this.tryEach(node, node.enabled & ~enabled)', ''],
  [
    'a loop that ends by itself is not cut',
    'loops',
    'const isEndless = !ends &&',
    'const isEndless = ahead.rounds > 0 ||',
  ],
];

async function broken(index, text, replacement) {
  let found = 0;
  for (const name of readdirSync(BUILT).filter((file) => file.endsWith('.js'))) {
    const source = readFileSync(join(BUILT, name), 'utf8');
    found += source.split(text).length - 1;
    write(
      `${index}/dist/${name}`,
      source.replace(text, replacement).replaceAll("from '../", `from '${pathToFileURL(BUILT)}/../`),
    );
  }
  expect(found, text).toBe(1);
  return (await import(join(folder, `${index}/dist/reduced-cover.js`))).ReducedCover;
}

test.each(RULES.map(([name, ...rest], index) => [name, index, ...rest]))(
  '%s',
  async (_, index, family, text, replacement, size = 6) => {
    const Cover = await broken(index, text, replacement);
    expect(firstDisagreement(family, 400, size, 0, Cover)).toMatch(/missed|invented|cut short/);
  },
);
