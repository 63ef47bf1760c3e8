import { IntList } from '../tables/int-list.js';
import { SequenceTable } from '../tables/sequence-table.js';
import type { Configuration } from './configuration.js';
import type { UnknownOutcomes } from './unknown-outcomes.js';
import type { Workspace } from './workspace.js';

const END_OF_LIST = -1;

/** The configurations that the search has been in. */
export class Memo {
  /** No configuration here has a later position. */
  furthest = -1;
  private readonly configurations: SequenceTable;
  /** For each configuration, the head of a linked list in `visits`: pairs of a spent set and the next pair. */
  private readonly lastVisit: IntList;
  private readonly visits: IntList;

  constructor(
    private readonly unknowns: UnknownOutcomes,
    private readonly workspace: Workspace,
  ) {
    const { budget } = workspace;
    this.configurations = new SequenceTable(budget);
    this.lastVisit = new IntList(budget);
    this.visits = new IntList(budget);
  }

  clear(): void {
    this.furthest = -1;
    this.configurations.clear();
    this.lastVisit.length = this.visits.length = 0;
  }

  /**
   * Notes a visit. An operation of unknown outcome is optional for ever, so an earlier visit that had spent only some
   * of those that are spent now could do all that this one can.
   */
  isNew({ position, words }: Configuration): boolean {
    const { configurations, unknowns, lastVisit, visits } = this;
    this.furthest = Math.max(this.furthest, position);
    const fresh = configurations.size;
    const number = configurations.intern(words);
    if (unknowns.kinds.length === 0) return number === fresh;
    if (number === fresh) lastVisit.push(END_OF_LIST);
    for (let visit = lastVisit.items[number]; visit !== END_OF_LIST; visit = visits.items[visit + 1]) {
      this.workspace.look(1);
      if (unknowns.hasSpentAllOf(visits.items[visit])) return false;
    }
    visits.push(unknowns.spent);
    visits.push(lastVisit.items[number]);
    lastVisit.items[number] = visits.length - 2;
    return true;
  }
}
