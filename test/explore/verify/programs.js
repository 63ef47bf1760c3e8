// Small random programs over 16 shared bytes, as data. A program has a script for each process, a script is a list of
// operations, and an operation is a list of instructions. It returns the values that it read.
// Subjects import this file too, so it is JavaScript.

export const BYTES = 16;
export const viewsOf = (buffer) => ({
  1: new Uint8Array(buffer),
  2: new Uint16Array(buffer),
  4: new Int32Array(buffer),
});

/** Where an operation stands. */
export const begin = () => ({ pc: 0, read: [] });

/** The access that comes next, or nothing once the operation is over. */
export function nextAccess(instructions, { pc, read }) {
  const instruction = instructions[pc];
  if (!instruction) return undefined;
  const last = Number(read.at(-1) ?? 0) || 0;
  const { kind, size, word, part, indirect, value, expected, timeout } = instruction;
  const index = ((word + (indirect ? last : 0)) % 3) * (4 / size) + (part % (4 / size));
  return { kind, size, index, value, expected: expected === 'last' ? last : expected, timeout };
}

/** Where it stands once that access has given `result`. A loop forgets what it read, so its rounds are all alike. */
export function after(instructions, { pc, read }, result) {
  const { repeatsWhile, goesBack = 0, skipsIf, returnsIf } = instructions[pc];
  if (repeatsWhile !== undefined && result === repeatsWhile) {
    const forgotten = instructions.slice(pc - goesBack, pc).filter(({ kind }) => !/^(store|write)$/.test(kind));
    return { pc: pc - goesBack, read: read.slice(0, read.length - forgotten.length) };
  }
  if (result === undefined) return { pc: pc + 1, read };
  return { pc: result === returnsIf ? Infinity : pc + (result === skipsIf ? 2 : 1), read: [...read, result] };
}

/** Any access but a wait or a notify. */
export function perform(views, { kind, size, index, value, expected }) {
  const view = views[size];
  if (kind === 'read') return view[index];
  if (kind === 'compareExchange') return Atomics.compareExchange(view, index, expected, value);
  if (kind === 'write') view[index] = value;
  else if (kind === 'store') Atomics.store(view, index, value);
  else return Atomics[kind](view, index, value);
  return undefined;
}

/** An operation as ordinary code, for the real engine. */
export function runOperation(views, instructions) {
  let at = begin();
  for (let access = nextAccess(instructions, at); access; access = nextAccess(instructions, at)) {
    const { kind, index, value, expected, timeout } = access;
    const futex = () =>
      kind === 'wait' ? Atomics.wait(views[4], index, expected, timeout) : Atomics.notify(views[4], index, value);
    const result = kind === 'wait' || kind === 'notify' ? futex() : perform(views, access);
    if (result !== undefined && result === instructions[at.pc].throwsIf) throw new Error('as the program says');
    at = after(instructions, at, result);
  }
  return at.read;
}

const ATOMIC = ['load', 'load', 'store', 'store', 'add', 'exchange', 'compareExchange', 'compareExchange'];
const access = (kind, word, rest) => ({ kind, size: 4, word, part: 0, value: 1, expected: 0, ...rest });

/** What each family of programs adds to atomic accesses of one size. Each gives a few instructions. */
const FAMILIES = {
  atomics: (_, any) => [any(ATOMIC)],
  sizes: (pick, any) => [{ ...any(ATOMIC), word: pick(2), size: [1, 2, 4][pick(3)], part: pick(3) }],
  plain: (pick, any) => [{ ...any(['read', 'write']), size: [1, 4, 4][pick(3)], part: pick(2) }],
  // Plain accesses that a flag guards, so that there is often no race.
  guarded: (pick) =>
    [
      [access('write', 2, { value: 1 + pick(2) }), access('store', 0)],
      [access('load', 0, { returnsIf: 0 }), access('read', 2)],
      [
        access('exchange', 1, { returnsIf: 1 }),
        access('read', 2),
        access('write', 2),
        access('store', 1, { value: 0 }),
      ],
      [access('read', 2), access('add', pick(2))],
    ][pick(4)],
  futex: (pick) => [access(pick(2) === 0 ? 'wait' : 'notify', (pick(4) >> 1) >> pick(2), { value: 1 + pick(2) })],
  timeouts: (pick) => [access(pick(2) === 0 ? 'wait' : 'notify', 0, pick(4) > 0 ? { timeout: 5 } : {})],
  loops: (pick) =>
    [
      [access('load', pick(2), { repeatsWhile: 0 })],
      [access('exchange', 1, { repeatsWhile: 1 }), access('store', 1, { value: 0 })],
      [access('compareExchange', 1, { repeatsWhile: 1 })],
      [access('load', 2), access('load', 0, { repeatsWhile: 0, goesBack: 1 })],
      [access('load', 0), access('load', 0), access('load', 0)],
      [access('read', 0, { repeatsWhile: 0 })],
    ][pick(6)],
  exceptions: (pick, any) => [{ ...any(['load', 'add']), throwsIf: pick(2) }],
};

export const FAMILY_NAMES = Object.keys(FAMILIES);

/** `pick(n)` gives a whole number below n. The program has about so many `instructions`. */
export function randomProgram(pick, family, instructions = 8) {
  const any = (kinds) => ({
    ...access(kinds[pick(kinds.length)], pick(pick(3) === 0 ? 3 : 2)),
    value: pick(3),
    expected: pick(3) === 0 ? 'last' : pick(2),
    indirect: pick(5) === 0,
    ...[{ skipsIf: pick(2) }, { returnsIf: pick(2) }][pick(6)],
  });
  const program = Array.from({ length: [2, 2, 3, 3, 3, 4][pick(6)] }, () => [[]]);
  for (let count = 0, turn = 0; count < instructions; turn++) {
    const script = program[turn < program.length ? turn : pick(program.length)];
    if (pick(script.at(-1).length === 0 ? 12 : 3) === 0) script.push([]);
    const group = FAMILIES[pick(5) < (family === 'guarded' ? 4 : 3) ? family : 'atomics'](pick, any);
    // Nothing may jump into the middle of a group.
    if (group.length > 1) delete script.at(-1).at(-1)?.skipsIf;
    script.at(-1).push(...group);
    count += group.length;
  }
  return program;
}
