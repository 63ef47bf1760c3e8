import type { Arbitrary } from 'fast-check';
import { InputError } from '../../checkers/input-error.js';
import type { Subject } from './subject.js';

type Arguments = readonly unknown[];

export const OPERATIONS_EXAMPLE =
  'a list of argument lists or a fast-check arbitrary for each operation, as in operations: { add: [[1], [2]], ' +
  'read: [[]] } or operations: (fc) => ({ add: fc.tuple(fc.nat(9)), read: fc.tuple() })';

function requireArgumentLists(f: string, list: readonly unknown[]): Arguments[] {
  if (list.length === 0) {
    throw new InputError(`"operations.${f}" is an empty list. For one call with no arguments, write ${f}: [[]]`);
  }
  const stray = list.findIndex((args) => !Array.isArray(args));
  if (stray === -1) return [...list] as Arguments[];
  throw new InputError(
    `each item of "operations.${f}" must be the list of one call's arguments, as in ${f}: [[1], [2]], but item ${stray + 1} is not a list`,
  );
}

/** Reads a subject's `operations`. A plain list is also given as an arbitrary, for the commands that sample. */
export async function argumentsOf({ operations }: Subject) {
  const arbitraries = new Map<string, Arbitrary<Arguments>>();
  const lists = new Map<string, Arguments[]>();
  if (operations === undefined) return { arbitraries, lists };
  const fc = await import('fast-check');
  const entries = typeof operations === 'function' ? operations(fc) : operations;
  if (typeof entries !== 'object' || entries === null || Array.isArray(entries)) {
    throw new InputError(`the subject's "operations" must give ${OPERATIONS_EXAMPLE}`);
  }
  for (const [f, entry] of Object.entries(entries)) {
    if (Array.isArray(entry)) {
      const list = requireArgumentLists(f, entry);
      lists.set(f, list);
      arbitraries.set(f, fc.constantFrom(...list));
    } else if (typeof (entry as Arbitrary<Arguments> | undefined)?.generate === 'function') {
      arbitraries.set(f, entry as Arbitrary<Arguments>);
    } else {
      throw new InputError(`"operations.${f}" must be a fast-check arbitrary or a list. Give ${OPERATIONS_EXAMPLE}`);
    }
  }
  return { arbitraries, lists };
}
