import type { HistoryBuilder } from '../../../checkers/history/history-builder.js';
import { NULL, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import type { Model } from '../../../checkers/models/model.js';
import type { ResolvedOptions } from '../read-options.js';
import { MISSING } from '../syntax/token-cache.js';
import type { Call, Calls } from './calls.js';
import { plainName } from './events.js';
import { guessModel } from './guess-model.js';
import { hasKeyFields, looksIndependent, refuseSomeKeys, show, splitPairs } from './keys.js';
import { COMMON_MEANINGS, literally, MEANINGS, type Meaning, type Target } from './meanings.js';

const PAIRS_HINT = 'Each value looks like [key value]. If the test used independent keys, add --independent.';

/** Turns Jepsen's calls into the operations of a model. */
export function translate(calls: Calls, builder: HistoryBuilder, options: ResolvedOptions): void {
  const translator = new Translator(calls, builder, options);
  if (!translator.hasKeys) refuseSomeKeys(calls);
  const needsHint = !translator.hasKeys && looksIndependent(calls);
  if (needsHint) builder.warn(PAIRS_HINT);
  builder.expect(calls.length);
  try {
    calls.every((call) => translator.add(call));
  } catch (error) {
    if (needsHint && error instanceof InputError) error.message += `. ${PAIRS_HINT}`;
    throw error;
  }
}

interface Known {
  name: string;
  meaning: Meaning;
  isForeign: boolean;
}

class Translator implements Target {
  readonly values: Values;
  readonly nilIsUnknown: boolean;
  readonly hasKeys: boolean;
  private readonly independent: boolean;
  private readonly keysAreInValues: boolean;
  /** Otherwise each key is an object of its own. */
  private readonly keyIsArgument: boolean;
  private readonly meanings: Record<string, Meaning>;
  private readonly arities: Readonly<Record<string, number | undefined>>;
  private readonly known = new Map<ValueId, Known>();
  private answering: Set<ValueId> | undefined;
  private warned = false;

  constructor(
    private readonly calls: Calls,
    private readonly builder: HistoryBuilder,
    { model, independent = false, nilRead }: ResolvedOptions,
  ) {
    const { name: given, user, arities } = (typeof model === 'object' ? model : { name: model }) as Partial<Model>;
    // What a user's model is called says nothing about its operations.
    const name = user
      ? ''
      : (given
          ?.trim()
          .toLowerCase()
          .replace(/^cas-register$/, 'register') ??
        guessModel(calls) ??
        '');
    const keyFields = hasKeyFields(calls);
    this.values = builder.values;
    this.independent = independent;
    this.nilIsUnknown = nilRead === 'unknown';
    this.meanings = Object.hasOwn(MEANINGS, name) ? MEANINGS[name] : COMMON_MEANINGS;
    this.arities = user?.parameters ?? arities ?? {};
    this.keyIsArgument = name === 'kv' || (this.meanings === COMMON_MEANINGS && keyFields && !independent);
    this.keysAreInValues = keyFields ? independent && looksIndependent(calls) : independent || name === 'kv';
    this.hasKeys = keyFields || this.keysAreInValues;
  }

  add(call: Call): boolean {
    const { name, meaning, isForeign } = this.known.get(call.f) ?? this.learn(call.f);
    if (this.keysAreInValues && (this.independent || call.key === MISSING)) splitPairs(call, name, this.values);
    // The checker will refuse an operation that the model lacks, and should name the line where it first stands.
    if (isForeign) call.returnLine = call.callLine;
    meaning(call, this);
    return true;
  }

  emit(call: Call, f: string, args: readonly ValueId[], result: ValueId | undefined): void {
    const { builder } = this;
    const line = call.ok ? call.returnLine : call.callLine;
    const op = builder.begin(call.process, this.values.string(f), call.callTime, line);
    if (this.keyIsArgument) builder.addArg(call.key);
    else if (this.hasKeys) builder.setObject(op, call.key);
    for (const arg of args) builder.addArg(arg);
    if (call.ok && result !== undefined) builder.complete(op, result, call.returnTime);
  }

  /** Knossos goes by the completion, since a client may fill the value in. One that leaves it out means no change. */
  argumentOf({ ok, input, output, callLine, returnLine }: Call): ValueId {
    if (!ok || output === NULL) return input;
    if (input !== output && input !== NULL && !this.warned) {
      this.warned = true;
      this.builder.warn(
        `The call on line ${callLine} has the value ${show(this.values, input)}, and its completion on line ` +
          `${returnLine} has ${show(this.values, output)}. As in Knossos, the completion's value is what took effect.`,
      );
    }
    return output;
  }

  /** Jepsen completes an update by repeating its value. An operation that only ever does so has no result. */
  private hasResult(f: ValueId): boolean {
    if (this.meanings !== COMMON_MEANINGS) return true;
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
    const written = (this.values.get(f) as string).replace(/^:/, '');
    const name = this.meanings === COMMON_MEANINGS ? written : plainName(written);
    const arity = Object.hasOwn(this.arities, written) ? this.arities[written] : undefined;
    const meaning = Object.hasOwn(this.meanings, name)
      ? this.meanings[name]
      : literally(written, arity === undefined ? undefined : arity - Number(this.keyIsArgument), this.hasResult(f));
    const isForeign = !Object.hasOwn(this.meanings, name) && arity === undefined && this.meanings !== COMMON_MEANINGS;
    this.known.set(f, { name, meaning, isForeign });
    return { name, meaning, isForeign };
  }
}
