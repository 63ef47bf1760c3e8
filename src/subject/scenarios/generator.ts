import { oneOf, type Picker } from '../../host/random.js';
import { isOnSnapshot, type Signature, type Signatures } from '../signatures.js';
import { Arguments } from './arguments.js';
import type { Call } from './scenario.js';

/** How often each operation is called, relative to the others. 0 leaves one out; one not named keeps its weight. */
export type Mix = Readonly<Record<string, number>>;

/** What a scenario is generated from. */
export interface GeneratorOptions {
  signatures: Signatures;
  /** For each process, the operations that it may call. */
  callable: readonly (readonly string[])[];
  mix: Mix;
  /** Makes each script add mostly at its start, and take or read mostly at its end. */
  fillsFirst?: boolean;
  keys: number;
  /** What `create` was told. */
  operations: number;
  pick: Picker;
  /** The subject's own arguments for an operation, where it has any. */
  draw: (f: string) => readonly unknown[] | undefined;
}

const MAX_SNAPSHOTS = 2;
const SKEW = 6;
const RESOLUTION = 1 << 24;

/** How much a process may hold once it has called this opener. With one lock at a time, none waits for itself. */
export const mostHeld = (opener: Signature): number => (isOnSnapshot(opener) ? MAX_SNAPSHOTS : 1);

/** Generates one process's calls. Whatever it opens, a lock or a snapshot, it closes within its quota. */
class ScriptGenerator {
  private left: number;
  /** The calls that opened what it holds. */
  private readonly held: Call[] = [];
  /** The operations that close what it can open. Another that closes, such as a lone `release`, is called freely. */
  private readonly closers: string[];
  private readonly readers: string[];
  private readonly callsToClose: number;
  /** The snapshot that has had its last read. */
  private closing: Call | undefined;
  private readonly choices: { f: string; signature: Signature; weight: number }[];

  constructor(
    private readonly options: GeneratorOptions,
    private readonly source: Arguments,
    names: readonly string[],
    private readonly quota: number,
  ) {
    this.left = quota;
    const { signatures, mix } = options;
    this.closers = names.filter((f) => names.some((opener) => signatures[opener].closer === f));
    this.choices = names
      .map((f) => ({ f, signature: signatures[f], weight: mix[f] ?? signatures[f].weight }))
      .filter(({ weight }) => weight > 0);
    this.readers = this.choices.flatMap(({ f, signature }) => (signature.role === 'uses' ? f : []));
    this.callsToClose = this.closers.length === 0 ? 0 : this.readers.length === 0 ? 1 : 2;
  }

  next(): Call | undefined {
    if (this.left === 0) return undefined;
    const owed = this.held.length * this.callsToClose;
    const mustClose = this.closing !== undefined || this.left <= owed;
    const f = mustClose ? undefined : this.choose();
    const closes = f === undefined ? mustClose || owed > 0 : this.closers.includes(f);
    this.left = f === undefined && !closes ? 0 : this.left - 1;
    return closes ? this.close() : f === undefined ? undefined : this.call(f);
  }

  /** A snapshot is read once more as it is released, when it has had the longest time to go wrong. */
  private close(): Call {
    const { held, readers, closing, options } = this;
    const opener = closing ?? held.splice(options.pick(held.length), 1)[0];
    this.closing = closing === undefined && readers.length > 0 ? opener : undefined;
    if (this.closing) return this.withArguments(oneOf(readers, options.pick), opener.args[0]);
    return { f: options.signatures[opener.f].closer as string, args: opener.args };
  }

  private isPossible(f: string, signature: Signature): boolean {
    const { held, options } = this;
    const { role } = signature;
    if (role === 'uses') return held.length > 0;
    if (this.closers.includes(f)) return held.some((opener) => options.signatures[opener.f].closer === f);
    if (role !== 'opens' || this.closers.length === 0) return true;
    return held.length < mostHeld(signature) && this.left > (held.length + 1) * this.callsToClose;
  }

  private factorFor(f: string, signature: Signature): number {
    if (!this.isPossible(f, signature)) return 0;
    return this.options.fillsFirst && signature.fills ? SKEW ** ((2 * this.left - 1) / this.quota - 1) : 1;
  }

  private choose(): string | undefined {
    let total = 0;
    for (const { f, signature, weight } of this.choices) total += weight * this.factorFor(f, signature);
    let rest = (this.options.pick(RESOLUTION) / RESOLUTION) * total;
    for (const { f, signature, weight } of this.choices) {
      rest -= weight * this.factorFor(f, signature);
      if (rest < 0) return f;
    }
    return undefined;
  }

  private call(f: string): Call {
    const { held, options } = this;
    const { role } = options.signatures[f];
    if (role !== 'opens') return this.withArguments(f, role === 'uses' ? oneOf(held, options.pick).args[0] : 0);
    // Without a `release`, the oldest snapshot is simply never read again.
    if (held.length === MAX_SNAPSHOTS) held.shift();
    held.push(this.withArguments(f, this.source.newVersion()));
    return held[held.length - 1];
  }

  private withArguments(f: string, version: unknown): Call {
    const signature = this.options.signatures[f];
    const own = this.options.draw(f);
    if (own === undefined) return { f, args: this.source.list(signature.args, version as number) };
    return { f, args: isOnSnapshot(signature) ? [version, ...own.slice(1)] : own };
  }
}

export function argumentsFor({ callable, signatures, pick, keys, operations }: GeneratorOptions): Arguments {
  const asText = callable.some((names) => names.some((f) => signatures[f].args.includes('text')));
  return new Arguments(pick, keys, operations, asText);
}

/** Generates at most `quotas[process]` calls for each process. It takes them in turn, so that values interleave. */
export function generateScenario(
  options: GeneratorOptions,
  quotas: readonly number[],
  emit: (process: number, call: Call) => void,
  source = argumentsFor(options),
): void {
  const generators = options.callable.map(
    (names, process) => new ScriptGenerator(options, source, names, quotas[process]),
  );
  for (let generated = true; generated; ) {
    generated = false;
    for (let process = 0; process < generators.length; process++) {
      const call = generators[process].next();
      if (call === undefined) continue;
      emit(process, call);
      generated = true;
    }
  }
}

/** Shares `total` calls among the processes that have something to call. A lock's calls come in pairs. */
export function shareOut(total: number, { signatures, callable, mix }: GeneratorOptions): number[] {
  const canStart = (f: string, _: number, names: readonly string[]): boolean =>
    mix[f] !== 0 && signatures[f].role !== 'uses' && !names.some((opener) => signatures[opener].closer === f);
  const busy = callable.flatMap((names, process) => (names.some(canStart) ? [process] : []));
  const unit = Object.values(signatures).every(({ role }) => role !== undefined) ? 2 : 1;
  const units = Math.floor(total / unit);
  const quotas = callable.map(() => 0);
  busy.forEach((process, rank) => {
    quotas[process] = unit * (Math.floor(units / busy.length) + (rank < units % busy.length ? 1 : 0));
  });
  return quotas;
}
