// Finds the race in async-cache.js, and shrinks it. Run: node examples/services/check-async-cache.js
import fc from 'fast-check';
import { assertLinearizable, Recorder } from 'linpoint';
import { Cache, RacyCache } from './async-cache.js';

/** The scheduler decides when each request reaches the store, and when its answer comes back. */
function slowStore(scheduler) {
  const data = new Map();
  const trip = async (label, act) => {
    await scheduler.schedule(Promise.resolve(), `${label} arrives`);
    return scheduler.schedule(Promise.resolve(act()), `${label} is answered`);
  };
  return {
    get: (key) => trip('get', () => data.get(key) ?? null),
    put: (key, value) => trip(`put ${value}`, () => void data.set(key, value)),
  };
}

// One key, so that calls collide.
const GET = ['get', 'key'];
const call = fc.oneof(
  fc.constant(GET),
  fc.integer({ min: 1, max: 9 }).map((value) => ['put', 'key', value]),
);
const clients = fc.array(fc.array(call, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 });

async function record(CacheClass, scripts, scheduler) {
  const recorder = new Recorder();
  const cache = new CacheClass(slowStore(scheduler));
  const play = async (script, process) => {
    const client = recorder.wrap(cache, { process });
    for (const [f, ...args] of script) await client[f](...args);
  };
  await scheduler.waitFor(Promise.all(scripts.map(play)));
  // A last read shows what a race has left behind.
  await scheduler.waitFor(play([GET], scripts.length));
  return recorder;
}

const seed = Number(process.argv[2] ?? 1);

const isLinearizable = (CacheClass, scripts) =>
  fc.asyncProperty(fc.scheduler(), async (scheduler) => {
    assertLinearizable(await record(CacheClass, scripts, scheduler), 'kv', { out: false });
  });

/** A smaller scenario seldom fails under the very same schedule, so each has a search of its own. */
async function search(CacheClass) {
  const schedulesOf = (scripts) => fc.check(isLinearizable(CacheClass, scripts), { seed, numRuns: 25 });
  const property = fc.asyncProperty(clients, async (scripts) => !(await schedulesOf(scripts)).failed);
  const { failed, counterexample } = await fc.check(property, { seed, numRuns: 15 });
  if (!failed) return `${CacheClass.name} passed.`;
  const [scripts] = counterexample;
  const {
    counterexample: [scheduler],
    errorInstance,
  } = await schedulesOf(scripts);
  const steps = scheduler.report().map(({ label }) => `  ${label}\n`);
  return `${CacheClass.name} failed. Shrunk to ${JSON.stringify(scripts)}, under this schedule:\n${steps.join('')}\n${errorInstance.message}`;
}

console.log(await search(Cache));
console.log(await search(RacyCache));
