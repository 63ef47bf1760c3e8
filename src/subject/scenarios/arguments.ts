import { type Picker, shuffled } from '../../host/random.js';
import type { ArgumentKind } from '../signatures.js';

const MAX_INCREMENT = 3;
const MAX_STEPS = 3;
const PRIORITY_BLOCK = 8;

/** Makes the built-in arguments of one scenario. Its processes share it, so that no value comes twice. */
export class Arguments {
  private lastValue = 0;
  private lastVersion = 0;
  /** The keys that come next, last first. After them, keys are random. */
  nextKeys: number[] = [];
  private priorities: number[] = [];
  private readonly lastWritten = new Map<number | undefined, number>();

  constructor(
    private readonly pick: Picker,
    private readonly keys: number,
    /** No value is larger, so that a subject may use values as indices. */
    private readonly largest: number,
    /** Where values are appended to, they are all text. */
    private readonly asText: boolean,
  ) {}

  newVersion(): number {
    return ++this.lastVersion;
  }

  list(kinds: readonly ArgumentKind[], version: number): unknown[] {
    const { pick, keys } = this;
    const args: unknown[] = [];
    let key: number | undefined;
    for (const kind of kinds) {
      if (kind === 'key') {
        key = this.nextKeys.pop() ?? pick(keys);
        args.push(key);
      } else if (kind === 'range') args.push(...[pick(keys), pick(keys)].sort((a, b) => a - b));
      else if (kind === 'value' || kind === 'text') args.push(this.written(key));
      else if (kind === 'recent') args.push(this.recent(key));
      else if (kind === 'priority') args.push(this.priority());
      else if (kind === 'increment') args.push(1 + pick(MAX_INCREMENT));
      else if (kind === 'steps' || kind === 'appends')
        args.push(Array.from({ length: 1 + pick(MAX_STEPS) }, () => this.step(kind)));
      else args.push(version);
    }
    return args;
  }

  private nextValue(): number {
    this.lastValue = (this.lastValue % this.largest) + 1;
    return this.lastValue;
  }

  private written(key: number | undefined): number | string {
    const value = this.nextValue();
    this.lastWritten.set(key, value);
    return this.asText ? `${value};` : value;
  }

  private recent(key: number | undefined): number | string {
    const value = Math.max(1, (this.lastWritten.get(key) ?? 1) - (this.pick(2) === 0 ? 0 : this.pick(4)));
    return this.asText ? `${value};` : value;
  }

  private priority(): number {
    if (this.priorities.length === 0) {
      const length = Math.min(PRIORITY_BLOCK, this.largest - (this.lastValue % this.largest));
      const block = Array.from({ length }, () => this.nextValue());
      this.priorities = shuffled(block, this.pick);
    }
    return this.priorities.pop() as number;
  }

  private step(kind: ArgumentKind): unknown[] {
    const key = this.pick(this.keys);
    return this.pick(2) === 0 ? ['read', key, null] : [kind === 'steps' ? 'write' : 'append', key, this.nextValue()];
  }
}
