/** What `attach` returned. */
export type Attachment = Record<string, (...args: unknown[]) => unknown>;

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  (typeof value === 'object' || typeof value === 'function') &&
  typeof (value as PromiseLike<unknown> | null)?.then === 'function';

/** The methods of what one process's `attach` returned. */
export interface Methods {
  /** The model's operations that it has. */
  known: string[];
  /** Those of them that declare no parameter. */
  nullary: string[];
  /** Its other methods, for the message when one is misspelt. */
  others: string[];
  /** Those of the others that seem meant for its users: no helpers, and nothing from a base class with no operation. */
  offered: string[];
  /** Whether it has a `close` for us to call. */
  closes: boolean;
  /** Set if `attach` returned no object: what it returned instead. */
  instead?: string;
}

/** Private by convention, or there for the language, for setting up and for cleaning up. */
const NO_OPERATION = /^([_$].*|to[A-Z].*|valueOf|inspect|dispose|destroy|init|initialize)$/;

export const closesItself = (attachment: unknown, operations: readonly string[]): boolean =>
  typeof (attachment as Attachment | undefined)?.close === 'function' && !operations.includes('close');

type Method = [name: string, source: string];

/** An object's own methods, then its class's, and so on up. */
function methodsByOwner(object: object): Method[][] {
  const levels: Method[][] = [];
  for (let owner = object; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    if (ArrayBuffer.isView(owner)) break;
    const methods = Object.entries(Object.getOwnPropertyDescriptors(owner)).filter(
      ([, { value }]) => typeof value === 'function',
    );
    levels.push(methods.map(([name, { value }]) => [name, Function.prototype.toString.call(value)]));
  }
  return levels;
}

/**
 * What the operations use, directly or not, and so test. A class's source has all of its methods, so whatever one of them
 * uses counts too.
 */
function helpersOf(operations: readonly string[], methods: readonly Method[]): Set<string> {
  const helpers = new Set([...operations, 'constructor']);
  for (const helper of helpers) {
    for (const [name, source] of methods) {
      if (name === helper)
        for (const [, used] of source.matchAll(/\bthis\.([\w$]+)\b(?!\s*=[^=]|\.bind\b)/g)) helpers.add(used);
    }
  }
  return helpers;
}

export function methodsOf(attachment: unknown, operations: readonly string[]): Methods {
  if (typeof attachment !== 'object' || attachment === null) {
    const instead = attachment === undefined || attachment === null ? 'nothing' : `a ${typeof attachment}`;
    return { known: [], nullary: [], others: [], offered: [], closes: false, instead };
  }
  const known = operations.filter((f) => typeof (attachment as Attachment)[f] === 'function');
  const levels = methodsByOwner(attachment);
  const othersIn = (methods: Method[]): string[] =>
    [...new Set(methods.map(([name]) => name))].filter(
      (name) => !['constructor', 'close', ...operations].includes(name),
    );
  const lastWithOperation = levels.findLastIndex((methods) => methods.some(([name]) => known.includes(name)));
  const helpers = helpersOf(known, levels.flat());
  return {
    known,
    nullary: known.filter((f) => (attachment as Attachment)[f].length === 0),
    others: othersIn(levels.flat()),
    offered: othersIn(levels.slice(0, lastWithOperation + 1).flat()).filter(
      (name) => !helpers.has(name) && !NO_OPERATION.test(name),
    ),
    closes: closesItself(attachment, operations),
  };
}
