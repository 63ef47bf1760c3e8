import { scratchFolder } from './scratch.js';

/** A package of its own, removed after the file's tests. */
export function scratchPackage() {
  const { folder, write } = scratchFolder({ 'package.json': '{"type":"module"}' });
  let count = 0;
  /** Writes a subject with these fields. Unless they say otherwise, it is a counter on 16 shared words. */
  const subject = (fields, before = '') =>
    write(
      `subject-${count++}.js`,
      `${before}\nexport default { model: 'counter', create: () => new Int32Array(new SharedArrayBuffer(64)),\n${fields} };`,
    );
  return { folder, write, subject };
}

export const SOUND_COUNTER =
  'attach: (a) => ({ fetchAdd: (n) => Atomics.add(a, 0, n), read: () => Atomics.load(a, 0) })';

/** For each built-in model: a first state, and its operations on a plain object `s`. */
const SEQUENTIAL = {
  register: [
    '{ v: null }',
    'read: (s) => s.v, write: (s, v) => { s.v = v }, cas: (s, a, b) => s.v === a && !!(s.v = b)',
  ],
  kv: [
    '{}',
    `get: (s, k) => s[k], put: (s, k, v) => { s[k] = v }, append: (s, k, t) => { s[k] = (s[k] ?? '') + t },
     delete: (s, k) => { delete s[k] }, cas: (s, k, a, b) => s[k] === a && !!(s[k] = b)`,
  ],
  'multi-register': ['{}', "txn: (s, steps) => steps.map(([f, k, v]) => [f, k, f === 'read' ? s[k] : (s[k] = v)])"],
  set: [
    '{ now: [], old: {} }',
    `insert: (s, k) => !s.now.includes(k) && !!(s.now = [...s.now, k].sort((a, b) => a - b)),
     remove: (s, k) => s.now.includes(k) && !!(s.now = s.now.filter((x) => x !== k)),
     contains: (s, k) => s.now.includes(k), size: (s) => s.now.length, keys: (s) => s.now,
     range: (s, a, b) => s.now.filter((k) => a <= k && k <= b), snapshot: (s, n) => { s.old[n] = s.now },
     containsAt: (s, n, k) => s.old[n].includes(k), keysAt: (s, n) => s.old[n], release: (s, n) => { delete s.old[n] }`,
  ],
  queue: ['[]', 'enqueue: (s, v) => { s.push(v) }, dequeue: (s) => s.shift()'],
  stack: ['[]', 'push: (s, v) => { s.push(v) }, pop: (s) => s.pop()'],
  'priority-queue': ['[]', 'add: (s, v) => { s.push(v) }, poll: (s) => s.sort((a, b) => a - b).shift()'],
  counter: ['{ n: 0 }', 'add: (s, n) => { s.n += n }, fetchAdd: (s, n) => (s.n += n) - n, read: (s) => s.n'],
};

export const LOCKED_MODELS = Object.keys(SEQUENTIAL);

export const FUTEX_LOCK = `
  const lock = (a) => { while (Atomics.compareExchange(a, 0, 0, 1) !== 0) Atomics.wait(a, 0, 1); };
  const unlock = (a) => { Atomics.store(a, 0, 0); Atomics.notify(a, 0, 1); };`;

/**
 * A model's plain implementation, kept as JSON in shared memory behind a lock. Unless it `holdsLock`, it lets go
 * between reading the state and writing it back.
 */
export function lockedSubject(model, holdsLock = true) {
  const [first, operations] = SEQUENTIAL[model];
  return `${FUTEX_LOCK}
    const operations = { ${operations} };
    export default {
      model: '${model}',
      create: () => new SharedArrayBuffer(1 << 16),
      attach(buffer) {
        const [head, text] = [new Int32Array(buffer, 0, 2), new Uint8Array(buffer, 8)];
        const locked = (operation) => (...args) => {
          lock(head);
          const state = head[1] === 0 ? ${first} : JSON.parse(new TextDecoder().decode(text.subarray(0, head[1])));
          ${holdsLock ? '' : 'unlock(head); lock(head);'}
          const result = operation(state, ...args);
          head[1] = new TextEncoder().encodeInto(JSON.stringify(state), text).written;
          unlock(head);
          return result;
        };
        return Object.fromEntries(Object.entries(operations).map(([f, operation]) => [f, locked(operation)]));
      },
    };`;
}
