import { realpathSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../../checkers/input-error.js';
import { locateSubject } from '../../api/subject-name.js';
import type { SearchJob } from '../job/job.js';
import { type Payload, VERSION } from './payload.js';
import { digestOf } from './subject-digest.js';

function isOutside(path: string): boolean {
  const way = relative(realpathSync('.'), resolve(path));
  return way.split(sep)[0] === '..' || isAbsolute(way);
}

function isSearchJob(value: unknown): value is SearchJob {
  const job = (value ?? {}) as SearchJob;
  const { seed, workers, keys, ops, time, timeLeft, timeout, maxMemory, hangTimeout, mix } = job;
  return (
    (job.kind === 'run' || job.kind === 'explore') &&
    [job.subject, job.savedAs].every((name) => typeof name === 'string') &&
    Array.isArray(mix) &&
    [seed, workers, keys, ops, time, timeLeft, timeout, maxMemory, hangTimeout, ...mix].every(Number.isFinite)
  );
}

/** The job in a payload, if a worker in this folder may do it. Otherwise an `InputError` says why not. */
export function acceptJob(payload: Partial<Payload> | null): SearchJob {
  const { linpoint, digest, job } = payload ?? {};
  if (typeof linpoint === 'string' && linpoint !== VERSION)
    throw new InputError(`the campaign has linpoint ${linpoint}, and the worker has ${VERSION}`);
  if (linpoint !== VERSION || !isSearchJob(job)) throw new InputError('it is not a job of a campaign');
  const outside = new InputError(`${job.subject} is not under the worker's folder`);
  // First by name, so that a refusal tells nothing of files elsewhere, and then with links followed.
  if (/^file:/i.test(job.subject) || isOutside(job.subject)) throw outside;
  const subject = locateSubject(job.subject);
  if (!subject.builtIn && isOutside(fileURLToPath(subject.url))) throw outside;
  if (digestOf(subject) !== digest)
    throw new InputError(`the worker's ${job.subject}, or something that it imports, differs from the campaign's`);
  return job;
}
