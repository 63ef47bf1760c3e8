import { type MessagePort, Worker } from 'node:worker_threads';
import { describeThrown, type Thrown } from '../subject/thrown.js';

/** A worker that threw outside any operation, ran out of memory or exited. */
export interface Crash extends Thrown {
  process: number;
}

export interface Watchdog {
  /** Changes for as long as the workers get anywhere. */
  heartbeat: () => number;
  /** Milliseconds without a change, after which they hang. */
  patience: () => number;
}

export type Gathered<Message> = { messages: Message[] } | { crash: Crash } | { hung: true };

const POLL_MILLISECONDS = 50;

/** The workers of one run or search. Each answers every request once. */
export class WorkerPool<Request, Message> {
  private readonly workers: Worker[];
  private readonly inboxes: Message[][];
  private crash: Crash | undefined;
  private wake: (() => void) | undefined;
  private terminated = false;

  constructor(
    entry: URL,
    size: number,
    setup: (process: number) => { workerData: unknown; transferList?: MessagePort[] },
    private readonly signal?: AbortSignal,
  ) {
    this.inboxes = Array.from({ length: size }, () => []);
    this.workers = this.inboxes.map((inbox, index) => {
      // A file as the entry would fail under `node --input-type`, which workers inherit.
      const worker = new Worker(`import(${JSON.stringify(entry.href)})`, { ...setup(index), eval: true, stdout: true });
      // Standard output belongs to the verdict.
      worker.stdout.on('data', (chunk) => process.stderr.write(chunk));
      worker.on('message', (message) => {
        inbox.push(message);
        this.wake?.();
      });
      worker.on('error', (error) => this.noteCrash({ process: index, ...describeThrown(error) }));
      worker.on('exit', (code) => {
        this.noteCrash({ process: index, message: `the worker exited with code ${code}`, stack: [] });
      });
      return worker;
    });
  }

  broadcast(requestFor: (process: number) => Request): void {
    for (const [process, worker] of this.workers.entries()) worker.postMessage(requestFor(process));
  }

  /** Waits for the next message from each worker. Rejects if the signal aborts. */
  gather(watchdog: Watchdog): Promise<Gathered<Message>> {
    const { inboxes } = this;
    return new Promise((resolve, reject) => {
      let heartbeat = watchdog.heartbeat();
      let quietPolls = 0;
      // Polls are counted, not time, so that a process that was suspended does not seem to hang.
      const timer = setInterval(() => {
        const previous = heartbeat;
        heartbeat = watchdog.heartbeat();
        quietPolls = heartbeat === previous ? quietPolls + 1 : 0;
        this.wake?.();
      }, POLL_MILLISECONDS);
      this.wake = () => {
        if (this.signal?.aborted) reject(this.signal.reason);
        else if (inboxes.every((inbox) => inbox.length > 0)) {
          resolve({ messages: inboxes.map((inbox) => inbox.shift() as Message) });
        } else if (this.crash) resolve({ crash: this.crash });
        else if (quietPolls * POLL_MILLISECONDS >= watchdog.patience()) resolve({ hung: true });
        else return;
        clearInterval(timer);
        this.wake = undefined;
      };
      this.wake();
    });
  }

  /** The message that a worker has sent and `gather` has not taken. */
  unread(process: number): Message | undefined {
    return this.inboxes[process][0];
  }

  async terminate(): Promise<void> {
    this.terminated = true;
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private noteCrash(crash: Crash): void {
    if (this.terminated) return;
    this.crash ??= crash;
    this.wake?.();
  }
}
