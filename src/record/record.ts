import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { Methods } from '../subject/attachment.js';
import { callHook, SETUP_ALLOWANCE, setupFailed } from '../subject/lifecycle.js';
import type { LoadedSubject } from '../subject/load-subject.js';
import type { CreateContext } from '../subject/subject.js';
import { hintsOnMemory, unsendable } from '../workers/shared-memory.js';
import { sharedWords } from '../workers/words.js';
import { type Crash, type Gathered, type Watchdog, WorkerPool } from '../workers/worker-pool.js';
import { workerSetup } from '../workers/worker-setup.js';
import type { Log } from './logs.js';
import { type Answer, CLOCK, CONTROL_WORDS, HEARTBEAT, type Request, type Setup, STOP } from './protocol.js';
import type { Script } from './script.js';

export interface RecordOptions extends CreateContext {
  /** Gives each process its calls, once it is known what each can do. */
  plan: (methods: Methods[]) => Promise<Script[]>;
  /** Milliseconds in which no operation starts or ends, after which the workers hang. */
  hangTimeout: number;
  signal?: AbortSignal;
}

export interface Recording {
  /** Empty if the workers hung before they could start. */
  logs: Log[];
  ticks: number;
  milliseconds: number;
  exception?: Crash;
  hung: boolean;
  /** What may explain a violation. */
  hints: string[];
  warnings: string[];
}

/** After an exception the others may be waiting for a lock that will never be released. */
const PATIENCE_AFTER_EXCEPTION = 250;

class Session {
  private readonly control = sharedWords(CONTROL_WORDS);
  private readonly channels: MessageChannel[];
  private readonly pool: WorkerPool<Request, Answer>;
  readonly warnings: string[] = [];

  constructor(
    subject: LoadedSubject,
    private readonly options: RecordOptions,
  ) {
    const { processes, signal } = options;
    this.channels = Array.from({ length: processes }, () => new MessageChannel());
    const setup = (process: number) => {
      const resultsPort = this.channels[process].port2;
      const workerData: Setup = { ...workerSetup(subject, process, processes), control: this.control, resultsPort };
      return { workerData, transferList: [resultsPort] };
    };
    this.pool = new WorkerPool(new URL('./worker.js', import.meta.url), processes, setup, signal);
  }

  /** The methods that each worker has, or nothing if one hangs. */
  async attach(shared: unknown): Promise<Methods[] | undefined> {
    try {
      this.pool.broadcast(() => ({ kind: 'attach', shared }));
    } catch (error) {
      throw unsendable(error);
    }
    const gathered = await this.pool.gather(this.watchdog());
    const failure = this.failureIn(gathered);
    if (failure) throw setupFailed(`attach, in process ${failure.process},`, failure);
    return 'messages' in gathered ? gathered.messages.map((answer) => answer.methods as Methods) : undefined;
  }

  async perform(scripts: Script[]): Promise<Omit<Recording, 'hints' | 'warnings'>> {
    const times = scripts.map((script) => sharedWords(2 * script.length));
    const started = performance.now();
    this.pool.broadcast((process) => ({ kind: 'perform', script: scripts[process], times: times[process] }));
    const gathered = await this.pool.gather(this.watchdog());
    const milliseconds = performance.now() - started;
    const exception = this.failureIn(gathered);
    if ('messages' in gathered) await this.closeAttachments();
    // Only once the workers have stopped do their logs hold still.
    await this.pool.terminate();
    const logs = scripts.map((script, process) => ({ script, times: times[process], results: this.results(process) }));
    const ticks = Atomics.load(this.control, CLOCK);
    return { logs, ticks, milliseconds, exception, hung: !exception && 'hung' in gathered };
  }

  async end(): Promise<void> {
    await this.pool.terminate();
    for (const { port1 } of this.channels) port1.close();
  }

  private async closeAttachments(): Promise<void> {
    this.pool.broadcast(() => ({ kind: 'close' }));
    const gathered = await this.pool.gather({ heartbeat: () => 0, patience: () => this.options.hangTimeout });
    const failure = this.failureIn(gathered);
    if (failure) this.warnings.push(`close, in process ${failure.process}, threw ${failure.message}`);
    else if ('hung' in gathered) this.warnings.push("A worker's close did not finish, so the worker was stopped.");
  }

  private watchdog(): Watchdog {
    const { control, options } = this;
    const heartbeat = (): number => Atomics.load(control, CLOCK) + Atomics.load(control, HEARTBEAT);
    const usual = (): number => options.hangTimeout + (heartbeat() === 0 ? SETUP_ALLOWANCE : 0);
    return { heartbeat, patience: () => (Atomics.load(control, STOP) === 0 ? usual() : PATIENCE_AFTER_EXCEPTION) };
  }

  /** Of several exceptions, the first may have caused the others. */
  private failureIn(gathered: Gathered<Answer>): Crash | undefined {
    const answers = 'messages' in gathered ? gathered.messages : this.channels.map((_, at) => this.pool.unread(at));
    const failures = answers.flatMap((answer, process) => (answer?.thrown ? [{ process, ...answer.thrown }] : []));
    const first = failures.find(({ process }) => process + 1 === Atomics.load(this.control, STOP));
    return first ?? failures[0] ?? ('crash' in gathered ? gathered.crash : undefined);
  }

  private results(process: number): Int32Array {
    let newest = sharedWords(0);
    for (;;) {
      const received = receiveMessageOnPort(this.channels[process].port1);
      if (!received) return newest;
      newest = received.message;
    }
  }
}

/** Lets free-running workers loose on a fresh instance of the subject. No worker outlives the call. */
export async function record(subject: LoadedSubject, options: RecordOptions): Promise<Recording> {
  const { processes, keys, operations, signal } = options;
  const { definition } = subject;
  const allowance = options.hangTimeout + 6 * SETUP_ALLOWANCE;
  signal?.throwIfAborted();
  const shared = await callHook('create', () => definition.create({ processes, keys, operations }), allowance, signal);
  const warnings: string[] = [];
  let session: Session | undefined;
  try {
    const hints = hintsOnMemory(shared);
    session = new Session(subject, options);
    const methods = await session.attach(shared);
    if (!methods) return { logs: [], ticks: 0, milliseconds: 0, hung: true, hints, warnings };
    const performed = await session.perform(await options.plan(methods));
    warnings.push(...session.warnings);
    return { ...performed, hints, warnings };
  } finally {
    await session?.end();
    await callHook('close', () => definition.close?.(shared), allowance).catch((error) => warnings.push(error.message));
  }
}
