import { statSync } from 'node:fs';
import type { Argv } from 'yargs';
import type { Header } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import type { Model, ModelOptions } from '../../checkers/models/model.js';
import { didYouMean } from '../../checkers/nearest-name.js';
import { type Found, findHistories } from '../formats/find-histories.js';
import { parseValue } from '../formats/parse-value.js';
import { FORMATS, type Format, NIL_READS, type ResolvedOptions } from '../formats/read-options.js';
import { loadModel } from '../host/load-model.js';
import { isHeaderFor, withHeader, withOptions } from '../host/model-options.js';
import { integerFlag, lastOf, textFlag } from './flags.js';

/** The flags that say how to read a history, and what to hold it to. */
export interface HistoryFlags {
  model?: string;
  init?: string;
  capacity?: number;
  format?: Format;
  independent?: boolean;
  nilRead?: ResolvedOptions['nilRead'];
}

const FORMAT_ALIASES: Record<string, Format> = {
  jsonl: 'native',
  text: 'txt',
  'history.txt': 'txt',
  'jepsen.log': 'log',
};

function choiceFlag(
  name: string,
  describe: string,
  choices: readonly string[],
  aliases: Record<string, string> = {},
): ReturnType<typeof textFlag> {
  const coerce = (typed: string | string[]): string => {
    const word = lastOf(typed).trim().toLowerCase();
    const choice = Object.hasOwn(aliases, word) ? aliases[word] : word;
    if (choices.includes(choice)) return choice;
    throw new InputError(`--${name} needs one of ${choices.join(', ')}, not "${word}".${didYouMean(word, choices)}`);
  };
  return { ...textFlag(describe), coerce };
}

export const HISTORY_FLAGS = {
  model: textFlag("A built-in model, or your own as ./file.ts (default: the header's, or the one that fits)"),
  init: textFlag("The model's first state, as JSON"),
  capacity: integerFlag('capacity', 'The most items that a queue, stack or priority-queue holds'),
  format: choiceFlag(
    'format',
    "native, or Jepsen's edn, json, txt or log (default: by content)",
    FORMATS,
    FORMAT_ALIASES,
  ),
  independent: {
    type: 'boolean',
    describe: "Take each of Jepsen's values as [key value], and check each key alone (default: recognised)",
  },
  'nil-read': choiceFlag(
    'nil-read',
    'value (default), or unknown: a read of nil tells nothing, as in Knossos',
    NIL_READS,
  ),
} as const;

export const withHistoryFlags = (yargs: Argv): Argv<unknown> => yargs.options(HISTORY_FLAGS);

/** The flags, once their model is loaded and their values are parsed. */
export class HistorySettings {
  private constructor(
    readonly readOptions: ResolvedOptions,
    private readonly model: Model | undefined,
    readonly modelOptions: ModelOptions,
  ) {}

  static async from({ model, init, capacity, format, independent, nilRead }: HistoryFlags): Promise<HistorySettings> {
    const spec = model === undefined ? undefined : await loadModel(model);
    const options = { init: init === undefined ? undefined : await parseInit(init), capacity };
    // Options that do not suit the model are refused here, once, and not for each file.
    const resolved = spec === undefined ? undefined : withOptions(spec, options);
    return new HistorySettings({ model: resolved, format, independent, nilRead }, resolved, options);
  }

  /** Flags win over the header. */
  modelFor(header: Header): Model | undefined {
    const { model, modelOptions } = this;
    const named = header.model;
    if (model === undefined && named !== undefined && /[\\/]|\.[cm]?[jt]s$/.test(named)) {
      throw new InputError(`the header names the model "${named}", but code is loaded only when --model names it`);
    }
    const chosen = model ?? named;
    return chosen === undefined ? undefined : withHeader(withOptions(chosen), header, modelOptions);
  }

  /** A header's settings are only for the model that it names. */
  warningsOn(header: Header): string[] {
    const { model, modelOptions } = this;
    if (!model || isHeaderFor(model, header)) return [];
    return (['init', 'capacity'] as const)
      .filter((field) => (header[field] ?? null) !== null && modelOptions[field] === undefined)
      .map(
        (field) =>
          `The header's "${field}" is for the model ${header.model}, so it is not used. Give it with --${field}.`,
      );
  }
}

async function parseInit(text: string): Promise<unknown> {
  const init = await parseValue(text);
  if (init !== undefined) return init;
  throw new InputError(`--init needs JSON, such as 0, '""' or '{"x":0}', not ${text}`);
}

/** A file, or the histories that a folder stands for. */
export async function historiesAt(path: string): Promise<Found> {
  if (path === '-' || !isFolder(path)) return { histories: [path], skipped: [], runs: new Set(), unread: [] };
  return findHistories(path);
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    // Reading it will say what is wrong.
    return false;
  }
}
