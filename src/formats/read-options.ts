import type { Model, ModelSpec } from '../../checkers/models/model.js';

export const FORMATS = ['native', 'edn', 'json', 'txt', 'log'] as const;
export const NIL_READS = ['value', 'unknown'] as const;

/** The native format, or Jepsen's EDN, JSON, `history.txt` or `jepsen.log`. */
export type Format = (typeof FORMATS)[number];

/** A path, `-` for standard input, or the file's bytes as a stream. */
export type HistorySource = string | URL | AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/** How to read a history. */
export interface ReadOptions {
  /** By default the format is recognised by content. */
  format?: Format;
  /** The model, or a built-in model's name. It says what Jepsen's operations mean. */
  model?: ModelSpec;
  /** Takes each of Jepsen's values as `[key value]`, and each key as an object of its own. By default that is recognised. */
  independent?: boolean;
  /** With `'unknown'` a read of nil tells nothing, as in Knossos. By default nil is a value like any other. */
  nilRead?: 'value' | 'unknown';
}

/** The same, once a user's definition has been made into a model. */
export type ResolvedOptions = Omit<ReadOptions, 'model'> & { model?: Model | string };
