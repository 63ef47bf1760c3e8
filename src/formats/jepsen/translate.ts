import type { HistoryBuilder } from '../../../checkers/history/history-builder.js';
import { NULL, type ValueId, type Values } from '../../../checkers/history/values.js';
import { MISSING } from '../syntax/token-cache.js';
import type { Call, Calls } from './calls.js';
import type { Dialect } from './dialect.js';
import { show } from './events.js';
import { splitPairs } from './keys.js';
import type { Meaning, Target } from './meaning.js';
import { literally, ownMeaning } from './meanings.js';

interface Known {
  name: string;
  meaning: Meaning;
  isForeign: boolean;
}

/** Turns Jepsen's calls into the operations of a model. */
export class Translator implements Target {
  readonly values: Values;
  readonly nilIsUnknown: boolean;
  private readonly known = new Map<ValueId, Known>();
  /** The operations that are given no result, because they only ever repeat their value. */
  readonly echoes = new Set<string>();
  private answering: Set<ValueId> | undefined;
  private hasWarnedOfChange = false;
  private hasWarnedOfUnused = false;

  constructor(
    private readonly calls: Calls,
    private readonly builder: HistoryBuilder,
    private readonly dialect: Dialect,
  ) {
    this.values = builder.values;
    this.nilIsUnknown = dialect.nilIsUnknown;
  }

  add(call: Call): boolean {
    const { name, meaning, isForeign } = this.known.get(call.f) ?? this.learn(call.f);
    const { keys } = this.dialect;
    if (keys === 'pairs' || (keys === 'either' && call.key === MISSING)) splitPairs(call, name, this.values);
    // The checker will refuse an operation that the model lacks, and should name the line where it first stands.
    if (isForeign) call.returnLine = call.callLine;
    meaning(call, this);
    return true;
  }

  emit(call: Call, f: string, args: readonly ValueId[], result: ValueId | undefined): void {
    const { builder, dialect } = this;
    const line = call.ok ? call.returnLine : call.callLine;
    const op = builder.begin(call.process, this.values.string(f), call.callTime, line);
    if (dialect.keyIsArgument) builder.addArg(call.key);
    else if (dialect.keys) builder.setObject(op, call.key);
    for (const arg of args) builder.addArg(arg);
    if (call.ok && result !== undefined) builder.complete(op, result, call.returnTime);
  }

  /** Knossos goes by the completion, since a client may fill the value in. One that leaves it out means no change. */
  argumentOf({ ok, input, output, callLine, returnLine }: Call): ValueId {
    if (!ok || output === NULL) return input;
    if (input !== output && input !== NULL && !this.hasWarnedOfChange) {
      this.hasWarnedOfChange = true;
      this.builder.warn(
        `The call on line ${callLine} has the value ${show(this.values, input)}, and its completion on line ` +
          `${returnLine} has ${show(this.values, output)}. As in Knossos, the completion's value is what took effect.`,
      );
    }
    return output;
  }

  leaveOut({ f, callLine }: Call, value: ValueId): void {
    if (value === NULL || this.hasWarnedOfUnused) return;
    this.hasWarnedOfUnused = true;
    this.builder.warn(
      `The ${this.calls.nameOf(f)} called on line ${callLine} has the value ${show(this.values, value)}, which the ` +
        'model is not given. If it matters, as an owner, a key or a failure would, the verdict may be wrong.',
    );
  }

  /** Jepsen completes an update by repeating its value. An operation that only ever does so has no result. */
  private hasResult(f: ValueId): boolean {
    if (!this.answering) {
      const answering = new Set<ValueId>();
      this.calls.every((call) => {
        if (call.ok && call.output !== call.input) answering.add(call.f);
        return true;
      });
      this.answering = answering;
    }
    return this.answering.has(f);
  }

  private learn(f: ValueId): Known {
    const { meaningOf, arities, keyIsArgument } = this.dialect;
    const written = (this.values.get(f) as string).replace(/^:/, '');
    const name = meaningOf ? this.calls.nameOf(f) : written;
    const declared = Object.hasOwn(arities, written) ? arities[written] : undefined;
    const arity = declared === undefined ? undefined : declared - Number(keyIsArgument);
    const meaning = meaningOf ? meaningOf(name) : ownMeaning(name, arity, this.hasResult(f));
    if (!meaningOf && !this.hasResult(f) && !['read', 'get', 'cas'].includes(name)) this.echoes.add(name);
    const known = { name, meaning: meaning ?? literally(written, arity), isForeign: !meaning && arity === undefined };
    this.known.set(f, known);
    return known;
  }
}
