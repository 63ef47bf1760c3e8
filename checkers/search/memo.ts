import type { Budget } from '../budget.js';
import { IntList } from '../tables/int-list.js';
import { SequenceTable } from '../tables/sequence-table.js';
import type { UnknownOutcomes } from './unknown-outcomes.js';

export const SEEN = -1;
const END_OF_LIST = -1;

/** The configurations that the search has been in. */
export class Memo {
  private readonly configurations: SequenceTable;
  /** For each configuration, the head of a linked list in `visits`: pairs of a spent set and the next pair. */
  private readonly lastVisit: IntList;
  private readonly visits: IntList;

  constructor(
    private readonly unknowns: UnknownOutcomes,
    private readonly budget: Budget,
  ) {
    this.configurations = new SequenceTable(budget);
    this.lastVisit = new IntList(budget);
    this.visits = new IntList(budget);
  }

  clear(): void {
    this.configurations.clear();
    this.lastVisit.length = this.visits.length = 0;
  }

  /**
   * Returns the configuration's number, or `SEEN`. An operation of unknown outcome is optional for ever, so an earlier
   * visit that had spent only some of those that are spent now could do all that this one can.
   */
  visit(words: Int32Array): number {
    const { configurations, unknowns, lastVisit, visits } = this;
    const fresh = configurations.size;
    const number = configurations.intern(words);
    if (unknowns.kinds.length === 0) return number === fresh ? number : SEEN;
    if (number === fresh) lastVisit.push(END_OF_LIST);
    for (let visit = lastVisit.items[number]; visit !== END_OF_LIST; visit = visits.items[visit + 1]) {
      this.budget.tick();
      if (unknowns.hasSpentAllOf(visits.items[visit])) return SEEN;
    }
    visits.push(unknowns.spent);
    visits.push(lastVisit.items[number]);
    lastVisit.items[number] = visits.length - 2;
    return number;
  }

  load(number: number, words: Int32Array): void {
    for (let index = 0; index < words.length; index++) words[index] = this.configurations.at(number, index);
  }
}
