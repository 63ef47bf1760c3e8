// Prints what each use does to shared memory: with linpoint's wrappers if it is told `watched`, and otherwise without.
import { writeFileSync } from 'node:fs';
import { isWrite, WRITE } from '../../../dist/src/explore/access.js';
import { adoptInstance, intercept } from '../../../dist/src/explore/threads/intercept/intercept.js';
import { interception } from '../../../dist/src/explore/threads/intercept/interception.js';
import * as Log from '../../../dist/src/explore/threads/log-format.js';

const [mode, output] = process.argv.slice(2);
const Bytes = Uint8Array;
Error.stackTraceLimit = 0;
if (mode === 'watched') intercept();
const { BYTES, KINDS, uses } = await import('./uses.mjs');

const START = Array.from({ length: BYTES }, (_, at) => [3, 1, 4, 1, 5, 9, 2, 6, 0, 0, 0][(at + 3) % 11]);

function described(value, a, memory) {
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return `${typeof value} ${String(value)}`;
  if (value === a || value === memory) return value === a ? 'the view' : 'the buffer';
  const type = value.constructor?.name;
  if (ArrayBuffer.isView(value)) {
    const { buffer, byteOffset, byteLength } = value;
    return [type, buffer === memory ? [byteOffset, byteLength] : new Bytes(buffer, byteOffset, byteLength).join()];
  }
  if (/ArrayBuffer$/.test(type)) return [type, new Bytes(value).join()];
  const entries = Object.entries(typeof value.next === 'function' ? [...value] : value);
  return [type, entries.map(([key, item]) => [key, described(item, a, memory)])];
}

function attempt(kind, use, start) {
  const memory = new SharedArrayBuffer(BYTES, kind.startsWith('growing') ? { maxByteLength: 2 * BYTES } : undefined);
  const bytes = new Bytes(memory);
  for (let at = 0; at < BYTES; at++) bytes[at] = start[at];
  const [read, written] = [new Set(), new Set()];
  const scheduler = {
    state: [],
    schedule: {},
    afterAccess(detail, _region, offset) {
      const end = offset + Log.ELEMENTS[Log.elementOf(detail)][1] * Log.countOf(detail);
      const access = Log.accessOf(detail);
      for (let at = offset; at < end; at++) {
        if (access !== WRITE && !written.has(at)) read.add(at);
        if (isWrite(access)) written.add(at);
      }
    },
    end(_ending, obstacle) {
      throw Object.assign(new Error(), { code: obstacle });
    },
  };
  if (mode === 'watched') adoptInstance(memory);
  const [a, b] = [KINDS[kind](memory), Buffer.from(memory, 10, 10)];
  interception.scheduler = new Proxy(scheduler, { get: (_, key) => scheduler[key] ?? (() => {}) });
  let result;
  try {
    result = described(use(a, b), a, memory);
  } catch (error) {
    result = `${error.name} ${error.code}`;
  }
  interception.scheduler = interception.uncontrolled = undefined;
  return { result: JSON.stringify(result), after: Array.from(start, (_, at) => bytes[at]), read, written };
}

/** Bytes that changed with no write in the log, or that made a difference with no read in it. */
function unseen(kind, use, { result, after, read, written }) {
  if (after.some((byte, at) => byte !== START[at] && !written.has(at))) return 'an unseen write';
  const other = attempt(
    kind,
    use,
    START.map((byte, at) => (read.has(at) ? byte : byte ^ 0x21)),
  );
  const differs = other.result !== result || after.some((byte, at) => written.has(at) && byte !== other.after[at]);
  return differs ? 'an unseen read' : '';
}

const outcomes = {};
for (const [label, kind, use] of uses()) {
  const outcome = attempt(kind, use, START);
  const changes = outcome.after.flatMap((byte, at) => (byte === START[at] ? [] : `${at}=${byte}`));
  outcomes[`${kind}: ${label}`] =
    `${outcome.result} ${changes} ${mode === 'watched' ? unseen(kind, use, outcome) : ''}`;
}
writeFileSync(output, JSON.stringify(outcomes));
