import type { History } from '../../checkers/history/history.js';
import { InputError } from '../../checkers/input-error.js';

/** What a reader knows of a file beside its operations. */
export interface ReadingNotes {
  /** What was recognised and not told, as sentences. */
  assumptions: string[];
  /** The built-in models that fit, where the format says more of that than the operations do. */
  models?: string[];
  /** Whether no client ever called an operation. */
  isEmpty?: boolean;
  /** The calls that are marked as having had no effect, as operations of unknown outcome. */
  failed?(): History;
  /** Present if the test may have used independent keys after all: the history as it would be then. */
  byKey?(): History;
}

export interface Reading extends ReadingNotes {
  history: History;
}

/** The file holds no event at all. */
export class EmptyHistory extends InputError {}
