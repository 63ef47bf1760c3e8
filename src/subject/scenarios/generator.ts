import { oneOf, type Picker } from '../../host/random.js';
import type { Signature, Signatures } from '../signatures.js';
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

export const MAX_SNAPSHOTS = 2;
const SKEW = 6;
const RESOLUTION = 1 << 24;

/** Generates one process's calls. Whatever it opens, a lock or a snapshot, it closes within its quota. */
class ScriptGenerator {
  private left: number;
  private readonly held: number[] = [];
  private readonly closer: string | undefined;
  private readonly readers: string[];
  private readonly callsToClose: number;
  /** The snapshot that has had its last read. */
  private closing: number | undefined;
  private readonly choices: { f: string; signature: Signature; weight: number }[];

  constructor(
    private readonly options: GeneratorOptions,
    private readonly source: Arguments,
    names: readonly string[],
    private readonly quota: number,
  ) {
    this.left = quota;
    const { signatures, mix } = options;
    this.closer = names.find((f) => signatures[f].role === 'closes');
    this.choices = names
      .map((f) => ({ f, signature: signatures[f], weight: mix[f] ?? signatures[f].weight }))
      .filter(({ weight }) => weight > 0);
    this.readers = this.choices.flatMap(({ f, signature }) => (signature.role === 'uses' ? f : []));
    this.callsToClose = this.closer === undefined ? 0 : this.readers.length === 0 ? 1 : 2;
  }

  next(): Call | undefined {
    if (this.left === 0) return undefined;
    const owed = this.held.length * this.callsToClose;
    const mustClose = this.closing !== undefined || this.left <= owed;
    const f = mustClose ? this.closer : (this.choose() ?? (owed > 0 ? this.closer : undefined));
    this.left = f === undefined ? 0 : this.left - 1;
    if (f === undefined) return undefined;
    return f === this.closer ? this.close(f) : this.call(f, this.versionFor(this.options.signatures[f]));
  }

  /** A snapshot is read once more as it is released, when it has had the longest time to go wrong. */
  private close(closer: string): Call {
    const { held, readers, closing, options } = this;
    const version = closing ?? held.splice(options.pick(held.length), 1)[0];
    this.closing = closing === undefined && readers.length > 0 ? version : undefined;
    return this.call(this.closing === undefined ? closer : oneOf(readers, options.pick), version);
  }

  private isPossible({ role, args }: Signature): boolean {
    const { length } = this.held;
    if (role === undefined) return true;
    if (role !== 'opens') return length > 0;
    if (this.closer === undefined) return true;
    return length < (args.length === 0 ? 1 : MAX_SNAPSHOTS) && this.left > (length + 1) * this.callsToClose;
  }

  private factorFor(signature: Signature): number {
    if (!this.isPossible(signature)) return 0;
    return this.options.fillsFirst && signature.fills ? SKEW ** ((2 * this.left - 1) / this.quota - 1) : 1;
  }

  private choose(): string | undefined {
    let total = 0;
    for (const { signature, weight } of this.choices) total += weight * this.factorFor(signature);
    let rest = (this.options.pick(RESOLUTION) / RESOLUTION) * total;
    for (const { f, signature, weight } of this.choices) {
      rest -= weight * this.factorFor(signature);
      if (rest < 0) return f;
    }
    return undefined;
  }

  private call(f: string, version: number): Call {
    const signature = this.options.signatures[f];
    const own = this.options.draw(f);
    if (own === undefined) return { f, args: this.source.list(signature.args, version) };
    return { f, args: signature.args[0] === 'version' ? [version, ...own.slice(1)] : own };
  }

  private versionFor({ role }: Signature): number {
    const { held } = this;
    if (role === undefined) return 0;
    if (role === 'uses') return oneOf(held, this.options.pick);
    // Without a `release`, the oldest snapshot is simply never read again.
    if (held.length === MAX_SNAPSHOTS) held.shift();
    held.push(this.source.newVersion());
    return held[held.length - 1];
  }
}

/** Generates at most `quotas[process]` calls for each process. It takes them in turn, so that values interleave. */
export function generateScenario(
  options: GeneratorOptions,
  quotas: readonly number[],
  emit: (process: number, call: Call) => void,
): void {
  const asText = options.callable.some((names) => names.some((f) => options.signatures[f].args.includes('text')));
  const source = new Arguments(options.pick, options.keys, options.operations, asText);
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
  const canStart = (f: string): boolean => mix[f] !== 0 && (signatures[f].role ?? 'opens') === 'opens';
  const busy = callable.flatMap((names, process) => (names.some(canStart) ? [process] : []));
  const unit = Object.values(signatures).every(({ role }) => role !== undefined) ? 2 : 1;
  const units = Math.floor(total / unit);
  const quotas = callable.map(() => 0);
  busy.forEach((process, rank) => {
    quotas[process] = unit * (Math.floor(units / busy.length) + (rank < units % busy.length ? 1 : 0));
  });
  return quotas;
}
