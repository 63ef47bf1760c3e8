import { testSubject } from '../dist/src/vitest/index.js';

testSubject('treap', {
  failures: 'histories',
  seed: 1,
  schedules: 300,
  lockFree: true,
  failOnRace: true,
  run: { ops: 20_000 },
});
