import { type MessagePort, Worker } from 'node:worker_threads';
import { describeThrown, type Thrown } from './thrown.js';

/** A worker that threw outside any operation, ran out of memory or exited. */
export interface Death extends Thrown {
  process: number;
}

export interface Watch {
  /** Changes for as long as the workers get anywhere. */
  pulse: () => number;
  /** Milliseconds without a change, after which they hang. */
  patience: () => number;
}

export type Gathered<Message> = { messages: Message[] } | { death: Death } | { hung: true };

const LOOK_MILLISECONDS = 50;

/** The workers of one run or search. Each answers every message once. */
export class Crew<Message> {
  private readonly workers: Worker[];
  private readonly inboxes: Message[][];
  private death: Death | undefined;
  private wake: (() => void) | undefined;
  private dismissed = false;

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
      worker.on('error', (error) => this.mourn({ process: index, ...describeThrown(error) }));
      worker.on('exit', (code) => {
        this.mourn({ process: index, message: `the worker exited with code ${code}`, stack: [] });
      });
      return worker;
    });
  }

  send(process: number, message: unknown): void {
    this.workers[process].postMessage(message);
  }

  /** Waits for the next message from each worker, or from those listed. Rejects if the signal aborts. */
  gather(watch: Watch, from: readonly number[] = this.workers.map((_, index) => index)): Promise<Gathered<Message>> {
    const inboxes = from.map((index) => this.inboxes[index]);
    return new Promise((resolve, reject) => {
      let pulse = watch.pulse();
      let quietLooks = 0;
      // Looks are counted, not time, so that a process that was suspended does not seem to hang.
      const timer = setInterval(() => {
        const previous = pulse;
        pulse = watch.pulse();
        quietLooks = pulse === previous ? quietLooks + 1 : 0;
        this.wake?.();
      }, LOOK_MILLISECONDS);
      this.wake = () => {
        if (this.signal?.aborted) reject(this.signal.reason);
        else if (inboxes.every((inbox) => inbox.length > 0)) {
          resolve({ messages: inboxes.map((inbox) => inbox.shift() as Message) });
        } else if (this.death) resolve({ death: this.death });
        else if (quietLooks * LOOK_MILLISECONDS >= watch.patience()) resolve({ hung: true });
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

  async dismiss(): Promise<void> {
    this.dismissed = true;
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private mourn(death: Death): void {
    if (this.dismissed) return;
    this.death ??= death;
    this.wake?.();
  }
}
