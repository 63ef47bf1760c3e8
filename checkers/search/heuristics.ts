import type { Configuration } from './configuration.js';
import { ILLEGAL, type Machine, OVERWRITE } from './machine.js';
import { lowestSlot, NO_SLOT, type OpenOperations } from './open-operations.js';
import type { Workspace } from './workspace.js';

/** What to try first at a choice. A bad guess costs time, and never changes a verdict. */
export class Heuristics {
  machine!: Machine;

  constructor(
    private readonly workspace: Workspace,
    private readonly open: OpenOperations,
    private readonly now: Configuration,
  ) {}

  /** A pending update that would make the forced operation legal, or `NO_SLOT`. */
  enabler(forcedSlot: number): number {
    return this.mostUrgent(forcedSlot, false, this.open.opIn[forcedSlot]);
  }

  /** An update that is legal now, and may never be again once the operation in `slot` overwrites the state. */
  lastChance(slot: number): number {
    return this.machine.roleOf(this.open.opIn[slot]) === OVERWRITE ? this.mostUrgent(slot, true) : NO_SLOT;
  }

  /** Whether a pending operation needs what the update in `slot` leaves. If not, it is better skipped. */
  isAwaited(slot: number): boolean {
    const { open, now } = this;
    const { cell } = this.machine;
    if (!cell) return false;
    const state = cell.leaves(open.opIn[slot]);
    for (let word = 0; word < open.words; word++) {
      for (let bits = now.pending(open.reads, word) | now.pending(open.updates, word); bits !== 0; bits &= bits - 1) {
        if (cell.needs(open.opIn[lowestSlot(word, bits)]) === state) return true;
      }
    }
    return false;
  }

  /** Of the other pending updates that are legal now, and after which `next` is, the one that returns first. */
  private mostUrgent(slot: number, skipOverwrites: boolean, next = -1): number {
    const { machine, open, now } = this;
    const returns = this.workspace.history.return;
    let best = NO_SLOT;
    for (let word = 0; word < open.words; word++) {
      const skipped = skipOverwrites ? open.overwrites[word] : 0;
      for (let bits = now.pending(open.updates, word) & ~skipped; bits !== 0; bits &= bits - 1) {
        const other = lowestSlot(word, bits);
        this.workspace.budget.tick();
        if (other === slot || (best !== NO_SLOT && returns[open.opIn[best]] < returns[open.opIn[other]])) continue;
        const state = machine.step(now.state, open.opIn[other]);
        if (state !== ILLEGAL && (next < 0 || machine.step(state, next) !== ILLEGAL)) best = other;
      }
    }
    return best;
  }
}
