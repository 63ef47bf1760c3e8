import { durationFlag, lastOf } from './flags.js';

/** The flags for a subject with `concurrency: 'async'`. */
export interface AsyncFlags {
  latency?: number;
  faults?: boolean;
}

const latency = durationFlag(
  'latency',
  'For an async subject: the most time by which one step is delayed (default: 100ms)',
);

export const asyncFlags = {
  latency: {
    ...latency,
    coerce: (typed: string | string[]): number =>
      /^0+\s*(m?s)?$/i.test(lastOf(typed).trim()) ? 0 : latency.coerce(typed),
  },
  faults: {
    type: 'boolean',
    describe: 'For an async subject: let calls of a remote fail, before or after they take effect',
  },
} as const;
