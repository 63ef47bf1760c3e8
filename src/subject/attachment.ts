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
  /** Set if `attach` returned no object: what it returned instead. */
  instead?: string;
}

export function methodsOf(attachment: unknown, operations: readonly string[]): Methods {
  if (typeof attachment !== 'object' || attachment === null) {
    const instead = attachment === undefined || attachment === null ? 'nothing' : `a ${typeof attachment}`;
    return { known: [], nullary: [], others: [], instead };
  }
  const others = new Set<string>();
  for (let owner = attachment; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    if (ArrayBuffer.isView(owner)) break;
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value === 'function' && name !== 'constructor' && name !== 'close') others.add(name);
    }
  }
  const known = operations.filter((f) => typeof (attachment as Attachment)[f] === 'function');
  return {
    known,
    nullary: known.filter((f) => (attachment as Attachment)[f].length === 0),
    others: [...others].filter((name) => !operations.includes(name)),
  };
}
