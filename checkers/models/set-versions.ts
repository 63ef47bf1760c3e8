import type { Budget } from '../budget.js';
import { NEVER } from '../history/events.js';
import type { History } from '../history/history.js';
import { SequenceTable } from '../tables/sequence-table.js';
import { namesVersion, RELEASE, readsOldVersion, SNAPSHOT } from './set-operations.js';
import { quote } from './validate.js';

export const NONE = -1;

/** One name that a history gives to an old version of a set. */
export interface Version {
  snapshot: number;
  firstReadCall: number;
  lastReadReturn: number;
  firstReleaseCall: number;
  /**
   * `NONE` where real time alone puts every read between the snapshot and its release. Otherwise the search must, and
   * this numbers a flag in the state that says whether the version is held.
   */
  flag: number;
}

/** The versions of a history, by the operations that name them. Refuses a name that is given twice. */
export class SetVersions {
  flagCount = 0;
  private readonly versions: Version[] = [];
  private readonly names: SequenceTable;
  private readonly name = new Int32Array(2);

  constructor(
    private readonly history: History,
    codes: Uint8Array,
    budget: Budget,
  ) {
    this.names = new SequenceTable(budget);
    for (let op = 0; op < history.length; op++) {
      if (namesVersion(codes[op])) this.note(op, codes[op]);
      budget.tick();
    }
    for (const version of this.versions) {
      const taken = version.snapshot === NONE ? NEVER : history.return[version.snapshot];
      const isOrdered = taken < version.firstReadCall && version.lastReadReturn < version.firstReleaseCall;
      if (version.lastReadReturn !== NONE && !isOrdered) version.flag = this.flagCount++;
    }
  }

  of(op: number): Version {
    this.name[0] = this.history.arg(op, 0);
    this.name[1] = this.history.columns.object?.[op] ?? 0;
    const index = this.names.intern(this.name);
    this.versions[index] ??= {
      snapshot: NONE,
      firstReadCall: NEVER,
      lastReadReturn: NONE,
      firstReleaseCall: NEVER,
      flag: NONE,
    };
    return this.versions[index];
  }

  private note(op: number, code: number): void {
    const { history } = this;
    const version = this.of(op);
    if (code === SNAPSHOT) {
      if (version.snapshot !== NONE) {
        const name = quote(history.values.get(history.arg(op, 0)));
        throw history.faultIn(op, `a second snapshot is named ${name}: each needs a name of its own`);
      }
      version.snapshot = op;
    } else if (code === RELEASE) {
      version.firstReleaseCall = Math.min(version.firstReleaseCall, history.call[op]);
    } else if (readsOldVersion(code) && history.hasOutcome(op)) {
      version.firstReadCall = Math.min(version.firstReadCall, history.call[op]);
      version.lastReadReturn = Math.max(version.lastReadReturn, history.return[op]);
    }
  }
}
