// The sequential objects that generated histories are played on. They share no code with the checker's models.

export type Call = [f: string, args: unknown[], result?: unknown];

export interface SequentialObject {
  /** The header's `model`. */
  model: string | undefined;
  /** The rest of the header. */
  options?: { init?: unknown; capacity?: number };
  /** Draws an operation, and says what it returns, or nothing if it must wait. It takes effect unless it is `lost`. */
  next(lost: boolean, process: number): Call | undefined;
  /** Operations that no order explains if they run one after another, while all else has returned or crashed. */
  fault(): Call[];
}

/** A whole number from 0 to `limit - 1`. */
export type Draw = (limit: number) => number;

/** A value that is overwritten, and then read all the same. No other operation uses negative values. */
const staleRead = (write: string, read: string, ...key: unknown[]): Call[] => [
  [write, [...key, -1]],
  [write, [...key, -2]],
  [read, key, -1],
];

export function register(draw: Draw, values: number): SequentialObject {
  let held: number | null = null;
  return {
    model: 'register',
    next(lost) {
      const [kind, from, to] = [draw(3), draw(values), draw(values)];
      if (kind === 0) return ['read', [], held];
      const writes = kind === 1 || held === from;
      if (writes && !lost) held = to;
      return kind === 1 ? ['write', [to]] : ['cas', [from, to], writes];
    },
    fault() {
      held = -2;
      return staleRead('write', 'read');
    },
  };
}

export function kv(draw: Draw, keys: number): SequentialObject {
  const held = new Map<string, number>();
  let written = 0;
  return {
    model: 'kv',
    next(lost) {
      const key = `k${draw(keys)}`;
      if (draw(2) === 0) return ['get', [key], held.get(key) ?? null];
      written++;
      if (!lost) held.set(key, written);
      return ['put', [key, written]];
    },
    fault() {
      held.set('k0', -2);
      return staleRead('put', 'get', 'k0');
    },
  };
}

export function set(draw: Draw, keys: number, hasSize = false): SequentialObject {
  const held = new Set<number>();
  return {
    model: 'set',
    next(lost) {
      if (hasSize && draw(10) === 0) return ['size', [], held.size];
      const [kind, key] = [draw(3), draw(keys)];
      const had = held.has(key);
      if (kind === 0) return ['contains', [key], had];
      if (!lost) held[kind === 1 ? 'add' : 'delete'](key);
      return kind === 1 ? ['insert', [key], !had] : ['remove', [key], had];
    },
    fault: () => [hasSize ? ['size', [], keys + 1] : ['contains', [0], !held.has(0)]],
  };
}

export function counter(draw: Draw): SequentialObject {
  let total = 0;
  return {
    model: 'counter',
    next(lost) {
      if (draw(2) === 0) return ['read', [], total];
      const amount = 1 + draw(5);
      if (!lost) total += amount;
      return ['add', [amount]];
    },
    // The total goes back, which the bounds on it need not show if adds have been lost.
    fault: () => [
      ['read', [], total],
      ['read', [], total - 1],
    ],
  };
}

const CONTAINERS = { queue: ['enqueue', 'dequeue'], stack: ['push', 'pop'], 'priority-queue': ['add', 'poll'] };
/** Multiplying by an odd number permutes the 30-bit integers, so priorities are scattered but never repeat. */
const scattered = (count: number): number => Math.imul(count, 0x2545f491) & (2 ** 30 - 1);

/** No value is put twice, unless there are only so many `values`. With `hasPeeks`, one operation in four is a peek. */
export function container(
  draw: Draw,
  model: keyof typeof CONTAINERS,
  { values = 0, hasPeeks = false } = {},
): SequentialObject {
  const [put, take] = CONTAINERS[model];
  /** The last is taken next. */
  const items: number[] = [];
  let count = 0;
  const placeFor = (value: number): number =>
    model === 'queue' ? 0 : model === 'stack' ? items.length : items.findLastIndex((item) => item > value) + 1;
  return {
    model,
    next(lost) {
      if (hasPeeks && draw(4) === 0) return ['peek', [], items.at(-1) ?? null];
      if (draw(2) === 0) return [take, [], (lost ? items.at(-1) : items.pop()) ?? null];
      const value = values > 0 ? draw(values) : model === 'priority-queue' ? scattered(++count) : ++count;
      if (!lost) items.splice(placeFor(value), 0, value);
      return [put, [value]];
    },
    fault() {
      const ahead = model === 'queue' ? items.splice(0).reverse() : [];
      if (hasPeeks) {
        const [first, second] = model === 'queue' ? [-1, -2] : [-2, -1];
        const takes = (list: number[]): Call[] => list.map((value) => [take, [], value]);
        return [[put, [-1]], [put, [-2]], ...takes(ahead), ['peek', [], second], ...takes([first, second])];
      }
      const wrongOrder = model === 'queue' ? [-2, -1] : [-1, -2];
      return [[put, [-1]], [put, [-2]], ...[...ahead, ...wrongOrder].map((value): Call => [take, [], value])];
    },
  };
}

export const ACCOUNTS = ['a', 'b', 'c', 'd', 'e'];
export const FIRST_BALANCE = 100;

export function bank(draw: Draw): SequentialObject {
  const balances = ACCOUNTS.map(() => FIRST_BALANCE);
  return {
    model: undefined,
    next(lost) {
      const [from, step, amount] = [draw(ACCOUNTS.length), 1 + draw(ACCOUNTS.length - 1), 1 + draw(50)];
      if (draw(2) === 0) return ['balance', [ACCOUNTS[from]], balances[from]];
      const to = (from + step) % ACCOUNTS.length;
      const isCovered = balances[from] >= amount;
      if (isCovered && !lost) [balances[from], balances[to]] = [balances[from] - amount, balances[to] + amount];
      return ['transfer', [ACCOUNTS[from], ACCOUNTS[to], amount], isCovered];
    },
    fault: () => [['balance', [ACCOUNTS[0]], balances[0] + 1]],
  };
}
