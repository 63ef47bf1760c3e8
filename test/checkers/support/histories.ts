// Random histories. Each starts out linearizable, by hidden instants, and is then perhaps spoilt a little, so that most
// lie near the line between the verdicts.
import fc from 'fast-check';
import seedrandom from 'seedrandom';
import { specificationOf } from './specifications.js';

function drawsFor(below, unique) {
  let made = 0;
  const pick = (items) => items[below(items.length)];
  const value = () => (unique ? ++made : below(3));
  const recent = () => (unique ? Math.max(0, made - below(3)) : below(3));
  const key = () => below(3);
  const text = () => pick(['a', 'b', 'ab', '']);
  let snapshots = 0;
  const name = () => `s${Math.max(0, snapshots - 1 - below(5) * Number(below(3) === 0))}`;
  const step = () => (below(2) ? ['read', below(4), null] : ['write', below(4), value()]);
  const listStep = () => (below(2) ? ['read', below(2), null] : ['append', below(2), value()]);
  const container = (put, take, item = value) => ({ [put]: () => [item()], [take]: () => [] });
  const priority = () => (unique ? (++made * 37) % 1009 : below(3));
  const none = () => [];
  const plainSet = { insert: () => [key()], remove: () => [key()], contains: () => [key()], add: () => [key()] };
  return {
    register: { read: () => [], write: () => [value()], cas: () => [recent(), value()] },
    kv: {
      get: () => [below(2)],
      put: () => [below(2), value()],
      delete: () => [below(2)],
      cas: () => [below(2), below(4) ? recent() : null, value()],
    },
    'kv append': {
      get: () => [0],
      append: () => [0, text()],
      'get again': () => [0],
      'append again': () => [0, text()],
      put: () => [0, text()],
      delete: () => [0],
      cas: () => [0, pick(['a', 'ab', '', null]), text()],
    },
    'kv pieces': {
      get: () => [0],
      append: () => [0, `<${value()}>`],
      'get again': () => [0],
      'append again': () => [0, `<${value()}>`],
      put: () => [0, below(4) ? `<${value()}>` : value()],
    },
    'multi-register': { txn: () => [Array.from({ length: below(3) + Number(below(8) > 0) }, step)] },
    'list-append': { txn: () => [Array.from({ length: 1 + below(3) }, listStep)] },
    set: plainSet,
    'set whole': { ...plainSet, size: () => [], keys: () => [], range: () => [below(4) - 1, below(4)] },
    'set size': { insert: () => [key()], remove: () => [key()], size: () => [] },
    'set versions': {
      insert: () => [below(2)],
      remove: () => [below(2)],
      'insert again': () => [below(2)],
      snapshot: () => [`s${snapshots++}`],
      containsAt: () => [name(), below(2)],
      keysAt: () => [name()],
      release: () => [name()],
    },
    queue: container('enqueue', 'dequeue'),
    stack: container('push', 'pop'),
    'priority-queue': container('add', 'poll', priority),
    'queue peek': { ...container('enqueue', 'dequeue'), peek: none },
    'stack peek': { ...container('push', 'pop'), peek: none },
    'priority-queue peek': { ...container('add', 'poll', priority), peek: none },
    'blocking-queue': container('put', 'take'),
    'blocking-queue whole': { ...container('put', 'take'), ...container('enqueue', 'dequeue'), peek: none },
    counter: { add: () => [below(3)], fetchAdd: () => [below(3) - 1], read: () => [] },
    'counter growing': { add: () => [1 + below(3)], fetchAdd: () => [below(3)], read: none },
    mutex: { acquire: () => [], release: () => [] },
    'mutex try': { acquire: none, tryAcquire: none, release: none },
    semaphore: { acquire: none, tryAcquire: none, release: none },
    rwlock: { acquireRead: none, releaseRead: none, acquireWrite: none, releaseWrite: none },
  };
}

/** A model's name, and perhaps a word for which of its operations are used. */
export const FLAVOURS = Object.keys(drawsFor(() => 0, false));

function optionsFor(flavour, below, unique) {
  const model = flavour.split(' ')[0];
  const items = unique ? [-1, -3, -2] : [1, 0, 1];
  const inits = {
    register: 0,
    kv: flavour === 'kv' ? 0 : ['', 'a'][below(2)],
    'multi-register': { 0: 1, 2: 0 },
    'list-append': { 0: [1] },
    set: [0, 2],
    counter: 1,
    semaphore: model === 'semaphore' ? 2 * below(2) : undefined,
  };
  const isContainer = ['queue', 'blocking-queue', 'stack', 'priority-queue'].includes(model);
  const init = below(3) > 0 ? undefined : isContainer ? items.slice(0, 1 + below(3)) : inits[model];
  const least = Math.max(init?.length ?? 0, Number(model === 'blocking-queue'));
  const capacity = isContainer && below(3) === 0 ? least + below(3) : undefined;
  return { ...(init !== undefined && { init }), ...(capacity !== undefined && { capacity }) };
}

function spoil(ops, spec, below) {
  const known = ops.filter((op) => op.return !== undefined);
  if (known.length === 0) return;
  const op = known[below(known.length)];
  const twins = known.filter((other) => other.f === op.f);
  const twin = twins[below(twins.length)];
  const kind = below(6);
  if (kind === 0) op.return = op.call;
  else if (kind === 1) op.call = op.return = op.return + below(6);
  else if (kind === 2) ops.splice(ops.indexOf(op), 1);
  else if (kind === 3) [op.result, twin.result] = [twin.result, op.result];
  else if (typeof op.result === 'boolean') op.result = !op.result;
  else if (op.result !== undefined) op.result = kind === 4 ? twin.result : spec.apply(spec.init, op.f, op.args)?.result;
}

/**
 * `shape` may fix: `length`, `processes`, `longest` (duration), `crashes` and `stalls` (in 100), `unique` (values),
 * `spoils` (how many), `options` (the model's). Whatever it leaves out follows from the seed.
 */
export function randomHistory(flavour, seed, shape = {}) {
  const random = seedrandom.alea(String(seed));
  const below = (limit) => Math.floor(random() * limit);
  const {
    length = 2 + below(10),
    processes = 2 + below(4),
    longest = 1 + below(8),
    crashes = [0, 0, 15, 40][below(4)],
    stalls = [0, 10][below(2)],
    unique = below(2) === 0,
    spoils = below(4),
    options = optionsFor(flavour, below, unique),
  } = shape;
  const model = flavour.split(' ')[0];
  const spec = specificationOf(model, options);
  const draws = Object.entries(drawsFor(below, unique)[flavour]);

  const freeAt = Array.from({ length: processes }, () => below(4));
  const slots = Array.from({ length }, () => {
    const process = freeAt.indexOf(Math.min(...freeAt));
    const call = freeAt[process];
    const end = call + below(longest + 1) * (below(100) < stalls ? 6 : 1);
    freeAt[process] = end + below(3);
    const crashed = below(100) < crashes;
    return { process, call, end, crashed, instant: call + random() * (end - call + (crashed ? 8 : 0)) };
  });

  let state = spec.init;
  const ops = [];
  for (const { process, call, end, crashed } of slots.sort((a, b) => a.instant - b.instant)) {
    for (let attempt = 0; attempt < 20; attempt++) {
      const [name, drawArgs] = draws[below(draws.length)];
      const [f, args] = [name.split(' ')[0], drawArgs()];
      const outcome = spec.apply(state, f, args);
      if (!outcome) continue;
      if (!crashed || below(2)) state = outcome.state;
      ops.push({ process, f, args, call, ...(!crashed && { result: outcome.result, return: end }) });
      break;
    }
  }
  for (let count = 0; count < spoils; count++) spoil(ops, spec, below);
  const shuffled = ops.map((op) => [random(), op]).sort(([a], [b]) => a - b);
  // A line number tells an operation from its twins.
  const lines = shuffled.map(([, op], index) => ({ ...op, line: index + 1 }));
  const asFile = () => [{ linpoint: 1, model, ...options }, ...lines].map((line) => JSON.stringify(line)).join('\n');
  return { model, options, spec, ops: lines, [fc.toStringMethod]: asFile };
}

export const histories = (flavour, shape = {}) =>
  fc.noShrink(fc.noBias(fc.integer())).map((seed) => randomHistory(flavour, seed, shape));

/** Seeded and quick. `SOAK=200 SEED=7 npm test -- test/checkers` runs 200 times as many cases, on another seed. */
export const runs = (count) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: count * Number(process.env.SOAK ?? 1),
});
