import { type Events, isReturn, opOf } from '../history/events.js';
import type { Configuration } from './configuration.js';
import { ILLEGAL, type Machine, READ } from './machine.js';
import { lowestSlot, type OpenOperations } from './open-operations.js';
import type { Kind, UnknownOutcomes } from './unknown-outcomes.js';
import type { Workspace } from './workspace.js';

const REMEMBERED = 32;
const LONGEST_LOOK_BACK = 1 << 12;

interface Blocker {
  op: number;
  /** The position of its return. */
  end: number;
  /** From this position to its return, nothing is called that affects it. */
  start: number;
  /** The updates of unknown outcome that affect it. */
  kinds: Kind[];
}

/**
 * Operations that the search has lately found illegal at their return. A wrong choice shows only there, perhaps many
 * choices later, and none of those in between is worth another try unless it could help. A configuration that is
 * given up this way could not have got past a return that the search has reached already, so the culprit is the same.
 */
export class Blockers {
  private readonly recent: Blocker[] = [];
  private lastEnd = -1;
  private machine!: Machine;
  private events!: Events;

  constructor(
    private readonly workspace: Workspace,
    private readonly open: OpenOperations,
    private readonly unknowns: UnknownOutcomes,
    private readonly now: Configuration,
  ) {}

  begin(machine: Machine, events: Events): void {
    this.machine = machine;
    this.events = events;
    this.recent.length = 0;
    this.lastEnd = -1;
  }

  /** The operation that returns here must take effect, and nothing pending makes it legal at once. */
  add(): void {
    const { machine, events, recent } = this;
    const end = this.open.position;
    if (!machine.affects || recent.some((blocker) => blocker.end === end)) return;
    const op = opOf(events[end]);
    let start = end;
    const isHelpCalled = (event: number): boolean => !isReturn(event) && this.helps(opOf(event), op);
    while (start > Math.max(0, end - LONGEST_LOOK_BACK) && !isHelpCalled(events[start - 1])) start--;
    const kinds = this.unknowns.kinds.filter((kind) => this.helps(kind.ops[0], op));
    this.workspace.budget.tick(end - start + this.unknowns.kinds.length);
    if (recent.push({ op, start, end, kinds }) > REMEMBERED) recent.shift();
    this.lastEnd = Math.max(this.lastEnd, end);
  }

  /** Whether one of them can no longer become legal in time. */
  ruleOutConfiguration(): boolean {
    const { position } = this.open;
    if (position > this.lastEnd) return false;
    for (const blocker of this.recent) {
      if (blocker.start <= position && position <= blocker.end && this.isHopeless(blocker)) return true;
    }
    return false;
  }

  private isHopeless({ op, end, kinds }: Blocker): boolean {
    const { open, now, unknowns } = this;
    const { history } = this.workspace;
    const isOpen = history.call[op] < history.rankOf(this.events[open.position]);
    if ((isOpen && now.isDone(open.slotAt(end))) || this.machine.step(now.state, op) !== ILLEGAL) return false;
    for (let word = 0; word < open.words; word++) {
      for (let bits = now.pending(open.updates, word); bits !== 0; bits &= bits - 1) {
        if (this.helps(open.opIn[lowestSlot(word, bits)], op)) return false;
      }
    }
    return !kinds.some((kind) => unknowns.isAvailable(kind, history.return[op]));
  }

  private helps(other: number, op: number): boolean {
    return other !== op && this.machine.roleOf(other) !== READ && this.machine.affects?.(other, op) === true;
  }
}
