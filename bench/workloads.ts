import type { Recipe } from './generate.js';
import { bank, container, kv, register, set } from './objects.js';

export interface Workload extends Recipe {
  name: string;
  /** A user's model, beside this file. */
  modelFile?: string;
}

const andFaulty = (workload: Workload): Workload[] => [
  workload,
  { ...workload, name: `${workload.name}-bad`, isFaulty: true },
];
const fiveValues: Recipe['object'] = (draw) => register(draw, 5);
const USUAL = { operations: 100_000, processes: 8 };
const BANK = { object: bank, operations: 10_000, processes: 4 };

/** Each is also run at ten times its length. */
export const WORKLOADS: Workload[] = [
  ...andFaulty({ name: 'register', object: fiveValues, ...USUAL }),
  { name: 'register-wide', object: fiveValues, operations: 10_000, processes: 32 },
  ...andFaulty({ name: 'register-crash', object: fiveValues, operations: 3000, processes: 5, crashes: 0.05 }),
  ...andFaulty({ name: 'kv', object: (draw) => kv(draw, 16), ...USUAL, processes: 64 }),
  ...andFaulty({ name: 'set', object: (draw) => set(draw, 1000), ...USUAL, stalls: 0.001 }),
  { name: 'set-hot', object: (draw) => set(draw, 4), ...USUAL, stalls: 0.001 },
  { name: 'set-size', object: (draw) => set(draw, 32, true), ...USUAL, processes: 4 },
  ...(['queue', 'stack', 'priority-queue'] as const).flatMap((name) =>
    andFaulty({ name, object: (draw) => container(draw, name), ...USUAL }),
  ),
  ...andFaulty({ name: 'bank', modelFile: 'bank-functions.js', ...BANK }),
  { name: 'bank-class', modelFile: 'bank-class.js', ...BANK },
];
