import { Worker } from 'node:worker_threads';
import { describeThrown } from '../../../subject/thrown.js';
import { replace } from '../../replace.js';
import { holdSteps } from '../worker/driver.js';

/** The frame that called into `node:fs`, or into a wrapper. */
const CALLER = /\n\s+at (?!.*node:(?:internal\/)?(?:fs|worker))(?!.*[\\/]async[\\/]intercept[\\/])(.*)/;

/** Whether a wrapper was called by Node's module loader, and not by the subject. It is slow. */
export const isCalledByLoader = (): boolean =>
  !!CALLER.exec(new Error().stack ?? '')?.[1].includes('node:internal/modules/');

/** tsx looks for a parent that watches its files. */
export const isCalledByCompiler = (): boolean =>
  /node_modules[\\/]tsx[\\/]/.test(describeThrown(new Error()).stack[0] ?? '');

/**
 * With loader hooks, as for TypeScript, each `import()` asks another thread. Node holds a reference to that thread for
 * just as long as it waits, and nothing else shows that it does.
 */
export function awaitLoaderThread(): void {
  let release: (() => void) | undefined;
  const watch = (name: string, onCall: () => void): void =>
    replace(
      Worker.prototype,
      name,
      (native) =>
        function (this: object) {
          if (this.constructor.name === 'InternalWorker') onCall();
          return native.call(this);
        },
    );
  watch('ref', () => {
    release ??= holdSteps();
  });
  watch('unref', () => {
    release?.();
    release = undefined;
  });
}
