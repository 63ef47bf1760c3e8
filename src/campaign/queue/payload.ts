import { createRequire } from 'node:module';
import type { SearchJob } from '../job/job.js';
import { ENDINGS, type Finding, FORMS, type Outcome } from '../job/outcome.js';

export const QUEUE_NAME = 'linpoint';
export const VERSION: string = createRequire(import.meta.url)('linpoint/package.json').version;

/** A BullMQ job's data. Every release keeps `linpoint`, so that any two can tell that they differ. */
export interface Payload {
  linpoint: string;
  digest: string;
  job: SearchJob;
  /** A worker adds it as soon as it has one, so that it outlives the worker. */
  finding?: Finding;
}

/** A BullMQ job's return value. Every release keeps the form of a refusal. */
export type Reply = { outcome: Outcome } | { refusal: string; worker: string };

const isText = (value: unknown): value is string => typeof value === 'string';
const isListOf = (value: unknown, isItem: (item: never) => boolean): boolean =>
  Array.isArray(value) && value.every((item) => isItem(item as never));

/** Its reason and form become part of a file's name. */
export function isFinding(value: unknown): value is Finding {
  const { reason, form, signature, operations, history, answer, story } = (value ?? {}) as Finding;
  return (
    [reason, signature, history, answer].every(isText) &&
    /^[a-z-]{1,32}$/.test(reason) &&
    FORMS.includes(form) &&
    Number.isInteger(operations) &&
    isListOf(story, (lines) => isListOf(lines, isText))
  );
}

export function isOutcome(value: unknown): value is Outcome {
  const { ending, findings, schedules, operations, milliseconds, races, warnings, called } = (value ?? {}) as Outcome;
  return (
    ENDINGS.includes(ending) &&
    called !== null &&
    [schedules, operations, milliseconds, ...Object.values(called ?? {})].every(Number.isFinite) &&
    isListOf(findings, isFinding) &&
    isListOf(warnings, isText) &&
    Array.isArray(races) &&
    (ending !== 'failed' || findings.length > 0)
  );
}
