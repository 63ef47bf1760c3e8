import type { Configuration } from './configuration.js';
import {
  ANY,
  type Cell,
  EVERY_KEY,
  ILLEGAL,
  type Machine,
  OVERWRITE,
  READ,
  type Scopes,
  type State,
  VARIOUS,
} from './machine.js';
import { lowestSlot, type OpenOperations } from './open-operations.js';
import type { Kind, UnknownOutcomes } from './unknown-outcomes.js';
import type { Workspace } from './workspace.js';

/** The operations worth trying before the one that is about to return, each list with the likeliest first. */
export interface EarlyChoices {
  slots: number[];
  kinds: Kind[];
}

/** Whether so many more updates of unknown outcome may take effect, of a kind that was last called at a rank. */
type MaySpend = (count: number, lastCall?: number) => boolean;

/** Chooses what may take effect ahead of a return. Every rule here leaves out only what another choice covers. */
export class Candidates {
  machine!: Machine;

  constructor(
    private readonly workspace: Workspace,
    private readonly open: OpenOperations,
    private readonly unknowns: UnknownOutcomes,
    private readonly now: Configuration,
  ) {}

  before(forcedSlot: number, maySpend: MaySpend): EarlyChoices {
    const { machine, open, now } = this;
    const forced = open.opIn[forcedSlot];
    const rank = this.workspace.history.return[forced];
    const pending = this.pendingSlots();
    const wanted = machine.cell && this.wantedStates(machine.cell, pending, rank);
    const scopes = machine.scopes && this.scopesToTry(machine.scopes, forced, pending, rank);
    const unknown =
      this.unknowns.anyBeforeReturnOf(forced) && maySpend(1) ? this.availableKinds(wanted ?? scopes, rank) : [];
    const isWorthTrying = (op: number): boolean => {
      const role = machine.roleOf(op);
      if (role === READ && now.state !== ANY) return false;
      if (role === OVERWRITE && wanted?.has(machine.step(now.state, op)) === false) return false;
      return scopes?.has(machine.scopes?.of(op) as number) ?? true;
    };
    const slots = this.withoutTwins(pending.filter((slot) => slot === forcedSlot || isWorthTrying(open.opIn[slot])));
    this.workspace.budget.tick(8 * pending.length);
    this.workspace.look(8 * unknown.length);
    return {
      slots: this.legalByPromise(
        slots.filter((slot) => slot !== forcedSlot),
        (slot) => open.opIn[slot],
        forced,
      ),
      kinds: this.likeliestFirst(
        this.legalByPromise(
          unknown.filter((kind) => maySpend(1, this.unknowns.lastCall(kind, rank)) && isWorthTrying(kind.ops[0])),
          (kind) => kind.ops[0],
          forced,
        ),
        rank,
        maySpend,
      ),
    };
  }

  /**
   * A size says that some key has changed, and only a later result says which. To change another takes a second update
   * to change it back. Among equals, the update that was called last is the likeliest to be taking effect.
   */
  private likeliestFirst(kinds: Kind[], rank: number, maySpend: MaySpend): Kind[] {
    const { scopes } = this.machine;
    if (!scopes || kinds.length < 2) return kinds;
    kinds.sort((a, b) => this.unknowns.lastCall(b, rank) - this.unknowns.lastCall(a, rank));
    const awaited = new Set(kinds.filter((kind) => scopes.isAwaited(kind.ops[0], rank)));
    const others = kinds.filter((kind) => !awaited.has(kind));
    return others.length > 0 && maySpend(2) ? [...awaited, ...others] : [...awaited];
  }

  private pendingSlots(): number[] {
    const { open, now } = this;
    const slots: number[] = [];
    for (let word = 0; word < open.words; word++) {
      let bits = now.pending(open.reads, word) | now.pending(open.updates, word);
      for (; bits !== 0; bits &= bits - 1) slots.push(lowestSlot(word, bits));
    }
    return slots;
  }

  /**
   * An overwrite that nothing sees can wait, or be made optional by the next. So it is worth taking early only
   * for a state that a pending operation needs, directly or through compare-and-swaps of unknown outcome.
   * Gives `undefined` if any state may be of use.
   */
  private wantedStates(cell: Cell, pending: number[], rank: number): Set<State> | undefined {
    const { unknowns } = this;
    if (unknowns.inGroup(VARIOUS).some((kind) => unknowns.isAvailable(kind, rank))) return undefined;
    const wanted = new Set<State>();
    for (const slot of pending) wanted.add(cell.needs(this.open.opIn[slot]));
    if (unknowns.kinds.length > 0) {
      for (const state of wanted) {
        for (const kind of unknowns.inGroup(state)) {
          if (unknowns.isAvailable(kind, rank)) wanted.add(cell.needs(kind.ops[0]));
        }
      }
    }
    return wanted.has(VARIOUS) ? undefined : wanted;
  }

  private availableKinds(groups: Set<number> | undefined, rank: number): Kind[] {
    const { unknowns } = this;
    if (unknowns.kinds.length === 0) return [];
    const kinds = groups ? [...groups].flatMap((group) => unknowns.inGroup(group)) : unknowns.kinds;
    this.workspace.budget.tick(kinds.length);
    return kinds.filter((kind) => unknowns.isAvailable(kind, rank));
  }

  /**
   * Updates of different keys commute up to the first operation that spans keys. So the next may as well be on the key
   * of the forced operation, or on one that stands in the way of a pending one that spans keys.
   * Gives `undefined` if any key may be needed.
   */
  private scopesToTry(scopes: Scopes, forced: number, pending: number[], rank: number): Set<number> | undefined {
    const unknown = this.availableKinds(new Set([EVERY_KEY]), rank).map((kind) => kind.ops[0]);
    const keys = new Set([scopes.of(forced), EVERY_KEY]);
    for (const op of [...pending.map((slot) => this.open.opIn[slot]), ...unknown]) {
      if (scopes.of(op) !== EVERY_KEY) continue;
      const key = scopes.obstacle(this.now.state, op);
      if (key === EVERY_KEY) return undefined;
      keys.add(key);
    }
    return keys;
  }

  /** Sorts by return, and keeps the first of identical operations: the others can do later whatever it could. */
  private withoutTwins(slots: number[]): number[] {
    if (slots.length < 2) return slots;
    const { workspace, open, now, machine } = this;
    const returns = workspace.history.return;
    const seen = new Set<number>();
    return slots
      .sort((a, b) => returns[open.opIn[a]] - returns[open.opIn[b]])
      .filter((slot) => {
        if (open.opIn[slot] === machine.unique) return true;
        const signature = workspace.signatureOf(open.opIn[slot], machine);
        if (seen.has(signature)) return false;
        // Spending an optional operation would leave its twin compulsory, unless it makes that twin optional.
        if (!now.isOptional(slot) || machine.roleOf(open.opIn[slot]) === OVERWRITE) seen.add(signature);
        return true;
      });
  }

  /** Drops what is illegal now, and puts first what lets the forced operation follow at once. */
  private legalByPromise<Item>(items: Item[], opFor: (item: Item) => number, forced: number): Item[] {
    const { machine, now } = this;
    const enabling: Item[] = [];
    const others: Item[] = [];
    for (const item of items) {
      const next = machine.step(now.state, opFor(item));
      // An update of unknown outcome that changes nothing is better kept.
      if (next === now.state && !this.workspace.history.hasOutcome(opFor(item))) continue;
      if (next !== ILLEGAL) (machine.step(next, forced) === ILLEGAL ? others : enabling).push(item);
    }
    return others.length === 0 ? enabling : enabling.concat(others);
  }
}
