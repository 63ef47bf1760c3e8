import type { Header } from '../../checkers/history/operation.js';
import type { LoadedSubject } from '../subject/load-subject.js';
import type { ScheduleOptions } from './exploration.js';
import type { SubjectSource } from './subject-name.js';

/** Options of `replay`. */
export interface ReplayOptions extends ScheduleOptions {
  /** Replaces the subject that the file names. */
  subject?: SubjectSource;
  /** How long to search, in milliseconds, if the failure does not come again at once. 5,000 by default. */
  time?: number;
  /** Where to write a failure, if it is not the one that was saved. */
  out?: string;
}

/** @internal What both kinds of replay are given. */
export interface SavedFailure {
  subject: LoadedSubject;
  saved: Header;
  /** The start of the header for a failure that is found now. */
  header: Header;
  seed: number;
  time: number;
}
