import { BYTES, nextAccess, perform, runOperation, viewsOf } from './programs.js';

/** Each wait is begun with `waitAsync`. Some are awaited at once, and the others together at the end. */
async function runAsync(views, instructions) {
  const [read, waits] = [[], []];
  for (const pc of instructions.keys()) {
    const access = nextAccess(instructions, { pc, read });
    const { kind, index, value, expected, timeout } = access;
    if (kind === 'notify') read.push(Atomics.notify(views[4], index, value));
    else if (kind !== 'wait') read.push(perform(views, access) ?? null);
    else if (value === 2) read.push(await Atomics.waitAsync(views[4], index, expected, timeout).value);
    else waits.push(Atomics.waitAsync(views[4], index, expected, timeout).value);
  }
  if (waits.length > 0) read.push(await Promise.race(waits.map(async (wait, at) => `${at} ${await wait}`)));
  return read;
}

/** Runs whatever instructions it is given, on real workers. Its model allows anything. */
export default {
  model: { init: null, operations: { run: () => ({}), runAsync: () => ({}) } },
  create: () => new SharedArrayBuffer(BYTES),
  attach(buffer) {
    const views = viewsOf(buffer);
    return {
      run: (_id, instructions) => runOperation(views, instructions),
      runAsync: (_id, instructions) => runAsync(views, instructions),
    };
  },
};
