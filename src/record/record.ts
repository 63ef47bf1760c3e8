import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { Methods } from './attachment.js';
import { Crew, type Death, type Watch } from './crew.js';
import { callHook, setupFailed } from './lifecycle.js';
import type { LoadedSubject } from './load-subject.js';
import type { Log } from './logs.js';
import { type Answer, CLOCK, CONTROL_WORDS, HEARTBEAT, type Order, type Setup, STOP } from './protocol.js';
import type { Script } from './script.js';
import { hintsOnMemory, unsendable } from './shared-value.js';
import type { CreateContext } from './subject.js';
import { sharedWords } from './words.js';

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
  exception?: Death;
  hung: boolean;
  /** What may explain a violation. */
  hints: string[];
  warnings: string[];
}

/** Loading a subject may mean compiling it, or starting a server. */
export const SETUP_ALLOWANCE = 10_000;
/** After an exception the others may be waiting for a lock that will never be released. */
const PATIENCE_AFTER_EXCEPTION = 250;

class Session {
  private readonly control = sharedWords(CONTROL_WORDS);
  private readonly channels: MessageChannel[];
  readonly crew: Crew<Answer>;
  readonly warnings: string[] = [];

  constructor(
    subject: LoadedSubject,
    private readonly options: RecordOptions,
  ) {
    const { processes, signal } = options;
    const operations = Object.keys(subject.vocabulary);
    const ignored = operations.filter((f) => subject.vocabulary[f].result === 'ignored');
    const common = { url: subject.url.href, processes, operations, ignored, control: this.control };
    this.channels = Array.from({ length: processes }, () => new MessageChannel());
    const setup = (process: number) => {
      const resultsPort = this.channels[process].port2;
      return { workerData: { ...common, process, resultsPort } satisfies Setup, transferList: [resultsPort] };
    };
    this.crew = new Crew(new URL('./worker.js', import.meta.url), processes, setup, signal);
  }

  /** What each worker has to offer, or nothing if one hangs. */
  async attach(shared: unknown): Promise<Methods[] | undefined> {
    try {
      this.order(() => ({ kind: 'attach', shared }));
    } catch (error) {
      throw unsendable(error);
    }
    const gathered = await this.crew.gather(this.watch());
    const failure = this.failureIn(gathered);
    if (failure) throw setupFailed(`attach, in process ${failure.process},`, failure);
    return 'messages' in gathered ? gathered.messages.map((answer) => answer.methods as Methods) : undefined;
  }

  async perform(scripts: Script[]): Promise<Omit<Recording, 'hints' | 'warnings'>> {
    const times = scripts.map((script) => sharedWords(2 * script.length));
    const started = performance.now();
    this.order((process) => ({ kind: 'perform', script: scripts[process], times: times[process] }));
    const gathered = await this.crew.gather(this.watch());
    const milliseconds = performance.now() - started;
    const exception = this.failureIn(gathered);
    if ('messages' in gathered) await this.closeAttachments();
    // Only once the workers have stopped do their logs hold still.
    await this.crew.dismiss();
    const logs = scripts.map((script, process) => ({ script, times: times[process], results: this.results(process) }));
    const ticks = Atomics.load(this.control, CLOCK);
    return { logs, ticks, milliseconds, exception, hung: !exception && 'hung' in gathered };
  }

  async end(): Promise<void> {
    await this.crew.dismiss();
    for (const { port1 } of this.channels) port1.close();
  }

  private async closeAttachments(): Promise<void> {
    this.order(() => ({ kind: 'close' }));
    const gathered = await this.crew.gather({ pulse: () => 0, patience: () => this.options.hangTimeout });
    const failure = this.failureIn(gathered);
    if (failure) this.warnings.push(`close, in process ${failure.process}, threw ${failure.message}`);
    else if ('hung' in gathered) this.warnings.push("A worker's close did not finish, so the worker was stopped.");
  }

  private order(orderFor: (process: number) => Order): void {
    for (let process = 0; process < this.options.processes; process++) this.crew.send(process, orderFor(process));
  }

  private watch(): Watch {
    const { control, options } = this;
    const pulse = (): number => Atomics.load(control, CLOCK) + Atomics.load(control, HEARTBEAT);
    const usual = (): number => options.hangTimeout + (pulse() === 0 ? SETUP_ALLOWANCE : 0);
    return { pulse, patience: () => (Atomics.load(control, STOP) === 0 ? usual() : PATIENCE_AFTER_EXCEPTION) };
  }

  /** Of several exceptions, the first may have caused the others. */
  private failureIn(gathered: Awaited<ReturnType<Crew<Answer>['gather']>>): Death | undefined {
    const answers = 'messages' in gathered ? gathered.messages : this.channels.map((_, at) => this.crew.unread(at));
    const failures = answers.flatMap((answer, process) => (answer?.thrown ? [{ process, ...answer.thrown }] : []));
    const first = failures.find(({ process }) => process + 1 === Atomics.load(this.control, STOP));
    return first ?? failures[0] ?? ('death' in gathered ? gathered.death : undefined);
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
