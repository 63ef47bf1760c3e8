import { Heap } from '../../../checkers/tables/heap.js';
import { LruCache } from './lru-cache.js';

export interface MachineOptions {
  readonly processes: number;
  readonly cache: number;
  readonly missCost: number;
  /** Positions in the tree are numbers from 1 up to, and without, this one. */
  readonly positions: number;
  /** Whether an update replaces the nodes on its path, or changes them in place as a sequential tree does. */
  readonly copiesPaths: boolean;
  /** The positions that the next update loads, from the root down, or nothing if there are no more updates. */
  readonly nextPath: () => readonly number[] | undefined;
}

/** A number of attempts, and the cache misses that they had. */
class Tally {
  count = 0;
  misses = 0;

  add(misses: number): void {
    this.count++;
    this.misses += misses;
  }

  average(): number {
    return this.count === 0 ? 0 : this.misses / this.count;
  }
}

/** What happened during one call of `run`. */
export interface Period {
  readonly ticks: number;
  readonly firstAttempts: Tally;
  readonly retries: Tally;
  /** Summed over the retries: how many updates had come in since the attempt before. The paper assumes one. */
  readonly missedUpdates: number;
  readonly winners: Tally;
}

interface Process {
  readonly cache: LruCache;
  path: readonly number[];
  /** Counts updates in the order in which they began. */
  ticket: number;
  /** The version that the current attempt read. */
  version: number;
  /** How many updates came in since the attempt before, or 0 in a first attempt. */
  behind: number;
  misses: number;
  endsAt: number;
}

/**
 * Synchronous processes with private caches, updating one tree through a compare-and-swap. Only loads take time.
 * An attempt reads one immutable version through a private cache, so its whole cost is known when it starts.
 */
export class Machine {
  private now = 0;
  private version = 0;
  private tickets = 0;
  private nextNode: number;
  /** The node at each position in the current version, or 0 while that is the original, numbered as its position. */
  private readonly tree: Int32Array;
  private readonly processes: Process[];
  /** Of attempts that end on the same tick, the one that belongs to the oldest update swaps first. */
  private readonly agenda = new Heap<Process>((a, b) => a.endsAt - b.endsAt || a.ticket - b.ticket);

  constructor(private readonly options: MachineOptions) {
    this.nextNode = options.positions;
    this.tree = new Int32Array(options.positions);
    this.processes = Array.from({ length: options.processes }, () => {
      return { cache: new LruCache(options.cache), path: [], ticket: 0, version: 0, behind: 0, misses: 0, endsAt: 0 };
    });
    for (const process of this.processes) this.beginUpdate(process);
  }

  cachesAreFull(): boolean {
    return this.processes.every(({ cache }) => cache.isFull());
  }

  /** Runs until `updates` more have succeeded, or none is left. */
  run(updates: number): Period {
    const { agenda } = this;
    const start = this.now;
    const [firstAttempts, retries, winners] = [new Tally(), new Tally(), new Tally()];
    let missedUpdates = 0;
    for (let next = agenda.peek(); next !== undefined && winners.count < updates; next = agenda.peek()) {
      this.now = next.endsAt;
      const ending: Process[] = [];
      while (agenda.peek()?.endsAt === this.now) ending.push(agenda.pop() as Process);

      // All swaps of a tick come before its reads of the root.
      const winner = ending.find(({ version }) => version === this.version);
      if (winner !== undefined) {
        this.publish(winner);
        winners.add(winner.misses);
      }
      for (const process of ending) {
        (process.behind === 0 ? firstAttempts : retries).add(process.misses);
        missedUpdates += process.behind;
        if (process === winner) this.beginUpdate(process);
        else this.beginAttempt(process, this.version - process.version);
      }
    }
    return { ticks: this.now - start, firstAttempts, retries, missedUpdates, winners };
  }

  private beginUpdate(process: Process): void {
    const path = this.options.nextPath();
    if (path === undefined) return;
    process.path = path;
    process.ticket = this.tickets++;
    this.beginAttempt(process, 0);
  }

  private beginAttempt(process: Process, behind: number): void {
    const { path, cache } = process;
    let misses = 0;
    for (const position of path) if (!cache.touch(this.tree[position] || position)) misses++;
    process.version = this.version;
    process.behind = behind;
    process.misses = misses;
    process.endsAt = this.now + misses * this.options.missCost + (path.length - misses);
    this.agenda.push(process);
  }

  /** The copies are in their writer's cache, and in nobody else's. */
  private publish({ path, cache }: Process): void {
    this.version++;
    if (!this.options.copiesPaths) return;
    for (const position of path) {
      this.tree[position] = this.nextNode;
      cache.touch(this.nextNode++);
    }
  }
}
