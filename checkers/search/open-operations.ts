import { callOf, type Events, isReturn, opOf, returnOf } from '../history/events.js';
import { IntList } from '../tables/int-list.js';
import { type Machine, OVERWRITE, READ } from './machine.js';
import type { Workspace } from './workspace.js';

/** An operation of unknown outcome never closes, so it gets no slot. */
export const NO_SLOT = -1;

export const wordOf = (slot: number): number => slot >> 5;
export const bitOf = (slot: number): number => 1 << slot;
export const lowestSlot = (word: number, bits: number): number => (word << 5) + 31 - Math.clz32(bits & -bits);

/**
 * The operations that are open at a position, which moves both ways. Each holds one slot from its call to its
 * return, so a set of open operations is a mask as wide as the history's concurrency, not as its length.
 */
export class OpenOperations {
  /** The events before this one have happened. */
  position = 0;
  /** The width of a mask. */
  words = 0;
  opIn: Int32Array = new Int32Array(0);
  reads: Int32Array = new Int32Array(0);
  /** Overwrites included. */
  updates: Int32Array = new Int32Array(0);
  overwrites: Int32Array = new Int32Array(0);
  private readonly slots: IntList;
  private events!: Events;
  private machine!: Machine;

  constructor(private readonly workspace: Workspace) {
    this.slots = new IntList(workspace.budget);
  }

  begin(machine: Machine, events: Events): void {
    this.machine = machine;
    this.events = events;
    this.position = 0;
    const words = wordOf(this.assignSlots() + 31);
    if (words === this.words) {
      for (const mask of [this.reads, this.updates, this.overwrites]) mask.fill(0);
      return;
    }
    this.words = words;
    this.opIn = this.workspace.budget.ints(32 * words);
    this.reads = new Int32Array(words);
    this.updates = new Int32Array(words);
    this.overwrites = new Int32Array(words);
  }

  slotAt(position: number): number {
    return this.slots.items[position];
  }

  forward(): void {
    this.toggle(this.position++);
  }

  backTo(position: number): void {
    while (this.position > position) this.toggle(--this.position);
  }

  /** A call and a return undo each other, whichever way they are crossed. */
  private toggle(position: number): void {
    const slot = this.slots.items[position];
    if (slot === NO_SLOT) return;
    const op = opOf(this.events[position]);
    const role = this.machine.roleOf(op);
    this.opIn[slot] = op;
    (role === READ ? this.reads : this.updates)[wordOf(slot)] ^= bitOf(slot);
    if (role === OVERWRITE) this.overwrites[wordOf(slot)] ^= bitOf(slot);
  }

  /** Returns how many slots are needed. */
  private assignSlots(): number {
    const { events } = this;
    const { history, budget, knowsAllOutcomes, scratch: slotOfOp } = this.workspace;
    this.slots.makeRoom(events.length);
    const slots = this.slots.items;
    const free: number[] = [];
    let count = 0;
    for (let position = 0; position < events.length; position++) {
      const op = opOf(events[position]);
      if (isReturn(events[position])) {
        slots[position] = events[position - 1] === callOf(op) ? slots[position - 1] : slotOfOp[op];
        free.push(slots[position]);
      } else {
        slots[position] = knowsAllOutcomes || history.hasOutcome(op) ? (free.pop() ?? count++) : NO_SLOT;
        // With many keys, most operations overlap nothing on theirs, and each look in the table is a cache miss.
        if (position + 1 < events.length && events[position + 1] !== returnOf(op)) slotOfOp[op] = slots[position];
      }
      budget.tick();
    }
    return count;
  }
}
