import type { WorkloadName } from '../bench/workloads.js';
import type { Line } from './section.js';

export const PAPER = 'Kokorin, Fedorov, Brown and Aksenov, "Unexpected Scaling in Path Copying Trees"';

/** The speed-ups that the paper reports for its Java treap, over its own sequential one. */
const MACHINES = [
  {
    name: 'Xeon 5220',
    workers: [1, 4, 10, 17],
    batch: [0.89, 1.23, 1.47, 1.47],
    random: [1.48, 2.38, 3.07, 3.19],
  },
  {
    name: 'Xeon Platinum 8160',
    workers: [1, 6, 12, 23],
    batch: [0.93, 1.31, 1.37, 1.08],
    random: [1.24, 3.23, 3.55, 2.8],
  },
  {
    name: 'EPYC 7662',
    workers: [1, 8, 16, 32, 63],
    batch: [0.96, 1.7, 1.91, 1.55, 1.02],
    random: [1.36, 3.63, 2.41, 2.81, 2.3],
  },
];

export function publishedLines(workload: WorkloadName): Line[] {
  return MACHINES.map((machine) => ({
    name: `the paper's: ${machine.name}`,
    isPublished: true,
    points: machine.workers.map((x, index) => ({ x, y: machine[workload][index] })),
  }));
}
