// What `npm start` runs: the treap must pass, and a treap with a known fault must be caught.
import { ignoreClosedPipes } from './closed-pipe.js';
import { Reporter } from './reporter.js';
import { runReport } from './run.js';

/** Free-running workers need luck to hit a window, and more of it on a single core. */
const TRIES = 10;

ignoreClosedPipes();
const reporter = new Reporter({});

reporter.note('Four worker threads share one lock-free treap, and read old versions as they go.\n');
const sound = await runReport({ subject: 'treap', ops: 200_000 });
reporter.add(sound);

reporter.note('\nNow the same, with a plain store in place of the compare-and-swap. This must be caught.\n');
const runFaulty = () => runReport({ subject: 'treap-store-root' });
let faulty = await runFaulty();
for (let tries = 1; tries < TRIES && faulty.answer.verdict === 'linearizable'; tries++) faulty = await runFaulty();
reporter.add(faulty);

const asExpected = sound.answer.verdict === 'linearizable' && faulty.answer.reason === 'not-linearizable';
reporter.note(
  asExpected ? '\nThe treap passed, and the fault was caught.' : '\nThat is not what should have happened.',
);
process.exitCode = asExpected ? 0 : 1;
