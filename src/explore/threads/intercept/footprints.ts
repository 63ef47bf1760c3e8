import { type Footprint, NO_ACCESS, type Span } from './native-calls.js';

// Node's functions that touch less than all that they are given. To count all of it would invent races.

type Position = number | { offset?: number; length?: number } | null | undefined;

/** `fs` takes an offset and a length, or an object with both. */
function spanOf(view: unknown, position: Position, length?: number): Span {
  const options = typeof position === 'object' && position !== null ? position : { offset: position, length };
  const start = options.offset ?? 0;
  return [view, start, typeof options.length === 'number' ? start + options.length : undefined];
}

const RANDOM_FILL: Footprint = {
  writes(_self, view, offset = 0, count = Infinity) {
    const size = view?.BYTES_PER_ELEMENT ?? 1;
    return [view, size * offset, size * (offset + count)];
  },
};

const FOOTPRINTS: Record<string, Footprint> = {
  'fs.readSync': { writes: (_self, _file, view, position) => spanOf(view, position), written: (count) => count },
  'fs.writeSync': { reads: (_self, _file, view, position, length) => [spanOf(view, position, length)] },
  'crypto.randomFillSync': RANDOM_FILL,
  'crypto.getRandomValues': RANDOM_FILL,
  'TextDecoder.decode': { reads: (_self, view) => [[view]], inVersion1: true },
  'TextEncoder.encodeInto': {
    writes: (_self, _text, view) => [view],
    written: ({ written }) => written,
    inVersion1: true,
  },
  // A copy of a shared view is a view of the same memory.
  'globalThis.structuredClone': NO_ACCESS,
  'MessagePort.postMessage': NO_ACCESS,
  'BroadcastChannel.postMessage': NO_ACCESS,
  'worker_threads.setEnvironmentData': NO_ACCESS,
  // These read when their methods are called.
  'v8.Deserializer': NO_ACCESS,
  'v8.DefaultDeserializer': NO_ACCESS,
};

export function footprintOf(name: string): Footprint {
  if (/^util\.is(?!Deep)/.test(name)) return NO_ACCESS;
  return FOOTPRINTS[name] ?? (/^(assert|console|util)\./.test(name) ? {} : { takesCallback: true });
}
