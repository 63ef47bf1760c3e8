import type { Model } from '../../../checkers/models/model.js';
import type { ResolvedOptions } from '../read-options.js';
import type { Calls } from './calls.js';
import { fittingModels } from './guess-model.js';
import { hasKeyFields, pairsIn } from './keys.js';
import type { Meaning } from './meaning.js';
import { MEANINGS, TRANSACTIONS } from './meanings.js';

/** How one test's calls are to be read. */
export interface Dialect {
  /** The built-in model's meaning for an operation. Absent for a user's model, and where none fits. */
  meaningOf?(name: string): Meaning | undefined;
  /** How many arguments each operation takes; of a user's model, at least. */
  arities: Readonly<Record<string, number | undefined>>;
  /** Where a call names its key: in `:key`, or as the first of a `[key value]`. */
  keys: 'fields' | 'pairs' | 'either' | undefined;
  /** Otherwise each key is an object of its own. */
  keyIsArgument: boolean;
  nilIsUnknown: boolean;
}

export interface Recognised {
  dialect: Dialect;
  assumption?: string;
  /** If no model was named. */
  models?: string[];
  /** Whether independent keys were neither used nor ruled out. */
  mayHaveKeys: boolean;
}

const BY_FOLDER = 'The test used independent keys, since the run has a folder "independent".';
const BY_VALUES = 'The test used independent keys, since its values look like [key value].';

function builtInMeanings(name: string): Dialect['meaningOf'] {
  if (Object.hasOwn(TRANSACTIONS, name)) return () => TRANSACTIONS[name];
  if (!Object.hasOwn(MEANINGS, name)) return undefined;
  return (f) => (Object.hasOwn(MEANINGS[name], f) ? MEANINGS[name][f] : undefined);
}

/** What the options say, and for all that they leave open, what the calls show. */
export function recognise(calls: Calls, options: ResolvedOptions, hasKeyFolders: boolean): Recognised {
  const { model, independent } = options;
  const { name: given, user, arities } = (typeof model === 'object' ? model : { name: model }) as Partial<Model>;
  const keyFields = hasKeyFields(calls);
  const pairs = independent === false ? { areAll: false, shownBy: [] } : pairsIn(calls);
  // A model with operations of its own may well take pairs, and only a read shows that it does not.
  const reads = pairs.shownBy.filter((f) => !user || ['read', 'get'].includes(f));
  const isShown = (hasKeyFolders && pairs.areAll) || (reads.length > 0 && (!user || pairs.areAll));
  const isRecognised = independent === undefined && !keyFields && isShown;
  const arePairs = keyFields ? !!independent && pairs.areAll && isShown : !!independent || isRecognised;
  const models = model === undefined ? fittingModels(calls, keyFields || arePairs, arePairs) : undefined;
  // Of several, any but a set keeps the operations' names.
  const likely = models?.find((one) => one !== 'set') ?? models?.[0];
  // What a user's model is called says nothing about its operations.
  const name = user ? '' : (given?.trim().toLowerCase() ?? likely ?? '').replace(/^cas-register$/, 'register');
  const meaningOf = builtInMeanings(name);
  const takesKeys = keyFields || (isRecognised && reads.some((f) => (user?.parameters[f] ?? 0) > 0));
  const keyIsArgument = name === 'kv' || (!meaningOf && takesKeys && !independent);
  const keys = arePairs ? 'pairs' : name === 'kv' ? 'either' : keyFields ? 'fields' : undefined;
  const nilIsUnknown = options.nilRead === 'unknown';
  const areObjects = keys !== undefined && !keyIsArgument;
  return {
    dialect: { meaningOf, arities: user?.parameters ?? arities ?? {}, keys, keyIsArgument, nilIsUnknown },
    assumption: isRecognised && areObjects ? (hasKeyFolders ? BY_FOLDER : BY_VALUES) : undefined,
    models,
    mayHaveKeys: independent === undefined && name !== 'kv' && (keyIsArgument || (pairs.areAll && keys !== 'pairs')),
  };
}
