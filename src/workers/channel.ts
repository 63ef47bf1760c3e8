import { syncBuiltinESMExports } from 'node:module';
import threads, { type MessagePort } from 'node:worker_threads';

/** What a pool gives each worker as its `workerData`. */
export interface Handover<Setup> {
  setup: Setup;
  port: MessagePort;
}

export interface Printed {
  stream: 'stdout' | 'stderr';
  text: string | Uint8Array;
}

export type FromWorker<Message> = { answer: Message } | Printed;

/** A worker's end of its channel to the pool. `parentPort` is left to the subject, which may post to it or close it. */
export interface Channel<Setup, Request, Message> {
  setup: Setup;
  onRequest(listener: (request: Request) => void): void;
  answer(message: Message): void;
  /** Until the next answer, the channel alone does not keep the thread's event loop going. */
  unref(): void;
}

/** Call it once, before the subject loads. From then on the thread looks like one that was given no `workerData`. */
export function openChannel<Setup, Request, Message>(): Channel<Setup, Request, Message> {
  const { setup, port } = threads.workerData as Handover<Setup>;
  Reflect.set(threads, 'workerData', undefined);
  syncBuiltinESMExports();
  const post: (message: FromWorker<Message>) => void = port.postMessage.bind(port);

  // Node holds output back until the worker's event loop turns, so that of a worker that is stuck would be lost.
  for (const stream of ['stdout', 'stderr'] as const) {
    process[stream]._writev = (chunks, written) => {
      for (const { chunk } of chunks) post({ stream, text: chunk });
      written();
    };
  }
  return {
    setup,
    onRequest: (listener) => void port.on('message', listener),
    unref: () => port.unref(),
    answer(answer) {
      post({ answer });
      // Even with nothing left to do it waits to be stopped, since an exit counts as a crash.
      port.ref();
    },
  };
}

/** For an async subject. It has one thread, and a library that finds itself in a worker would ask a main one for help. */
export function poseAsMainThread(): void {
  Object.assign(threads, { isMainThread: true, parentPort: null, threadId: 0 });
  syncBuiltinESMExports();
}
