import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/**
 * A shared buffer is freed once every thread has collected its handle, and V8 feels no pressure from it. Left alone,
 * a subject with a megabyte of memory would take gigabytes within seconds.
 */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}
