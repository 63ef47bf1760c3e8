import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/**
 * A full collection, which V8 would put off. It feels no pressure from shared buffers, which are freed only once every
 * thread has collected its handle: a subject with a megabyte of memory would take gigabytes within seconds.
 */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}
