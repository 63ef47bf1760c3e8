import { type Events, isReturn, opOf } from '../history/events.js';
import { IntList } from '../tables/int-list.js';
import { Blockers } from './blockers.js';
import { Candidates } from './candidates.js';
import { Configuration, POSITION } from './configuration.js';
import { Heuristics } from './heuristics.js';
import { ANY, ILLEGAL, type Machine, OVERWRITE, READ, type State, VARIOUS } from './machine.js';
import { Memo } from './memo.js';
import { bitOf, lowestSlot, NO_SLOT, OpenOperations, wordOf } from './open-operations.js';
import { SpendingLimit } from './spending-limit.js';
import { Trail } from './trail.js';
import { NOTHING_SPENT, UnknownOutcomes } from './unknown-outcomes.js';
import type { Workspace } from './workspace.js';

export interface SearchOptions {
  /** The first state, if not the machine's. */
  state?: State;
  /** Operations called before this rank may have taken effect already, so they are optional. */
  optionalBefore?: number;
  /** Lets updates of unknown outcome take effect any number of times. Only a failure then means anything. */
  reuse?: boolean;
  /** Tries first the orders that spend fewest updates of unknown outcome. It may then find one ending twice. */
  spendsSparingly?: boolean;
}

export type SearchStatus = 'found' | 'exhausted' | 'paused';

// A choice is the slot of an operation to apply, one of these, or the kind of an unknown outcome, counting down.
const START = -1;
const SKIP = -2;
const LIST_EARLY_CHOICES = -3;
const REMEMBER = -4;
const GIVE_UP = -5;
const FIRST_KIND = -6;
const LAST_OF_FRAME = [LIST_EARLY_CHOICES, REMEMBER, GIVE_UP];

/** A frame is a configuration's words, and then these, counted back from its end. */
const [SPENT, TRAIL_LENGTH, FRAME_EXTRAS] = [2, 1, 2];

/**
 * Wing and Gong's search, with Lowe's memo and just-in-time order: walk the events, and choose only when an operation
 * returns that has not taken effect. Either it does so now, or another open one goes first. Depth first, and resumable.
 */
export class Search {
  /** The position of the furthest return that any order has reached. All before it is linearizable. */
  furthest = -1;
  /** The workspace's steps when it got there. */
  stepsAtFurthest = 0;
  private machine!: Machine;
  private events!: Events;
  private optionalBefore = 0;
  private reuse = false;
  private limit: SpendingLimit | undefined;
  private firstState!: State;
  private readonly now = new Configuration();
  private readonly open: OpenOperations;
  private readonly unknowns: UnknownOutcomes;
  private readonly candidates: Candidates;
  private readonly heuristics: Heuristics;
  private readonly blockers: Blockers;
  private readonly memo: Memo;
  private readonly trail: Trail;
  /** One for each choice point on the current path. */
  private readonly frames: IntList;
  /** What each of those has left to try. */
  private readonly choices: IntList;

  constructor(private readonly workspace: Workspace) {
    const { budget } = workspace;
    this.open = new OpenOperations(workspace);
    this.unknowns = new UnknownOutcomes(workspace);
    this.candidates = new Candidates(workspace, this.open, this.unknowns, this.now);
    this.heuristics = new Heuristics(workspace, this.open, this.now);
    this.blockers = new Blockers(workspace, this.open, this.unknowns, this.now);
    this.memo = new Memo(this.unknowns, workspace);
    this.trail = new Trail(budget);
    this.frames = new IntList(budget);
    this.choices = new IntList(budget);
  }

  /** Forgets the last search, but keeps its memory. */
  begin(machine: Machine, events: Events, options: SearchOptions = {}): this {
    this.machine = this.candidates.machine = this.heuristics.machine = machine;
    this.events = events;
    this.optionalBefore = options.optionalBefore ?? 0;
    this.reuse = options.reuse ?? false;
    this.furthest = -1;
    this.stepsAtFurthest = this.workspace.steps;
    this.open.begin(machine, events);
    this.unknowns.begin(machine, events);
    this.limit =
      options.spendsSparingly && this.unknowns.kinds.length > 0 ? new SpendingLimit(this.workspace) : undefined;
    this.firstState = options.state ?? machine.initial;
    this.now.reset(this.firstState, this.open.words);
    this.blockers.begin(machine, events);
    this.memo.clear();
    this.trail.clear();
    this.frames.length = this.choices.length = 0;
    this.choices.push(START);
    return this;
  }

  /** Goes on until the workspace has taken `lastStep` steps. After `found`, it goes on to other ways to end. */
  run(lastStep: number): SearchStatus {
    const { workspace, choices } = this;
    while (choices.length > 0 || this.limit?.hasHeldBack) {
      if (workspace.steps >= lastStep) return 'paused';
      if ((this.retry() || this.take(choices.pop())) && this.advance()) return 'found';
    }
    return 'exhausted';
  }

  /** The order that got furthest. */
  order(): Int32Array {
    return this.trail.bestOrder(this.machine);
  }

  /** After `found`: the last state, and the operations still open that have taken effect, or may have. */
  ending(): { state: State; applied: number[]; optional: number[] } {
    const open = Array.from(this.open.opIn);
    return {
      state: this.now.state,
      applied: [...open.filter((_, slot) => this.now.isDone(slot)), ...this.unknowns.spentOps()],
      optional: open.filter((_, slot) => this.now.isOptional(slot)),
    };
  }

  /** If the search has gone back as far as its limit lets it, starts again from there with a higher one. */
  private retry(): boolean {
    const { limit, frames, now } = this;
    if (!limit?.hasHeldBack) return false;
    const isWithinReach = (): boolean =>
      frames.length > 0 && frames.items[frames.length - FRAME_EXTRAS - now.words.length + POSITION] >= limit.floor;
    while (limit.isOverdue && isWithinReach()) this.dropFrame();
    if (isWithinReach()) return false;
    if (frames.length === 0) {
      this.open.backTo(0);
      this.unknowns.backTo(NOTHING_SPENT);
      this.trail.backTo(0);
      now.reset(this.firstState, this.open.words);
      limit.hasHeldBack = false;
    } else {
      this.backtrack();
      this.dropFrame();
    }
    limit.raise(this.open.position);
    this.memo.clear();
    return true;
  }

  /** Returns whether the choice led to a new configuration. */
  private take(choice: number): boolean {
    if (choice === START) return true;
    if (choice === GIVE_UP) return this.popFrame();
    this.backtrack();
    if (choice >= 0) return this.applyOpen(choice);
    if (choice <= FIRST_KIND) return this.applyUnknown(FIRST_KIND - choice);
    const forcedSlot = this.open.slotAt(this.open.position);
    if (choice === SKIP) {
      this.now.markDone(forcedSlot);
      this.trail.addSkipped(this.open.opIn[forcedSlot]);
      return true;
    }
    if (this.blockers.ruleOutConfiguration()) return this.popFrame();
    if (choice === REMEMBER) this.memo.isNew(this.now);
    this.listEarlyChoices(forcedSlot);
    return false;
  }

  /** Walks the events as far as there is nothing to choose. Returns whether that is their end. */
  private advance(): boolean {
    const { events, open, now, workspace } = this;
    for (; open.position < events.length; open.forward()) {
      const event = events[open.position];
      const slot = open.slotAt(open.position);
      workspace.budget.tick();
      if (slot === NO_SLOT) continue;
      if (!isReturn(event)) {
        this.admit(opOf(event), slot);
        continue;
      }
      if (!now.isDone(slot) && !this.settle(slot)) return false;
      now.release(slot);
    }
    this.noteProgress();
    return true;
  }

  private admit(op: number, slot: number): void {
    const isCarried = this.optionalBefore > 0 && this.workspace.history.call[op] < this.optionalBefore;
    if (isCarried) this.now.makeOptional(wordOf(slot), bitOf(slot));
    if (this.machine.roleOf(op) === READ) this.readIfLegal(op, slot);
  }

  /** At the return of an operation that is not done: applies it if nothing else could happen, or lists the choices. */
  private settle(slot: number): boolean {
    const { now, choices, workspace } = this;
    workspace.steps++;
    this.noteProgress();
    if (this.isHeld() || this.machine.isBeyondHelp?.(now.state, this.open.opIn[slot])) return false;
    if (this.isOnlyChoice(slot) && this.applyOpen(slot)) return true;
    if (this.blockers.ruleOutConfiguration()) return false;
    now.position = this.open.position;
    // Most first guesses are right, so beyond the memo's reach a configuration enters it only once its guess has failed.
    const mayBeKnown = now.position <= this.memo.furthest;
    if (mayBeKnown && !this.memo.isNew(now)) return false;
    this.pushFrame();
    choices.push(mayBeKnown ? LIST_EARLY_CHOICES : REMEMBER);
    this.listGuesses(slot);
    return false;
  }

  /** Whatever settles the forced operation changes the state, since a read that is legal has been taken already. */
  private isHeld(): boolean {
    const until = this.machine.heldUntil?.(this.now.state);
    return until !== undefined && until > this.workspace.history.rankOf(this.events[this.open.position]);
  }

  /** Every way to settle the forced operation at once is among these. The last one pushed is tried first. */
  private listGuesses(forcedSlot: number): void {
    const { now, choices, heuristics } = this;
    const isLegal = this.machine.step(now.state, this.open.opIn[forcedSlot]) !== ILLEGAL;
    const guess = isLegal ? forcedSlot : heuristics.enabler(forcedSlot);
    const isOptional = now.isOptional(forcedSlot);
    const skipLast = isOptional && heuristics.isAwaited(forcedSlot);
    if (skipLast) choices.push(SKIP);
    if (guess !== NO_SLOT) {
      choices.push(guess);
      const sooner = heuristics.lastChance(guess);
      if (sooner !== NO_SLOT) choices.push(sooner);
    }
    if (isOptional && !skipLast) choices.push(SKIP);
    if (!isOptional && guess === NO_SLOT) this.blockers.add();
  }

  private pushFrame(): void {
    const { frames } = this;
    const { words } = this.now;
    this.workspace.budget.tick(words.length);
    for (let index = 0; index < words.length; index++) frames.push(words[index]);
    frames.push(this.unknowns.spent);
    frames.push(this.trail.length);
  }

  private popFrame(): false {
    this.frames.length -= this.now.words.length + FRAME_EXTRAS;
    return false;
  }

  /** With all its choices that are left. */
  private dropFrame(): void {
    this.popFrame();
    while (!LAST_OF_FRAME.includes(this.choices.pop()));
  }

  private isOnlyChoice(slot: number): boolean {
    const { now, open } = this;
    if (now.isOptional(slot) || now.state === ANY) return false;
    for (let word = 0; word < open.words; word++) {
      if ((now.pending(open.updates, word) & ~(word === wordOf(slot) ? bitOf(slot) : 0)) !== 0) return false;
    }
    return !this.unknowns.anyBeforeReturnOf(open.opIn[slot]);
  }

  private readonly maySpend = (count: number, lastCall = Infinity): boolean => {
    const { limit, events } = this;
    if (!limit) return true;
    const isRecent = limit.floor <= 0 || lastCall >= this.workspace.history.rankOf(events[limit.floor]);
    return limit.allows(this.unknowns.spentCount + count, isRecent);
  };

  private listEarlyChoices(forcedSlot: number): void {
    const { slots, kinds } = this.candidates.before(forcedSlot, this.maySpend);
    this.choices.push(GIVE_UP);
    for (const kind of kinds.reverse()) this.choices.push(FIRST_KIND - kind.index);
    for (const slot of slots.reverse()) this.choices.push(slot);
  }

  private applyOpen(slot: number): boolean {
    const op = this.open.opIn[slot];
    const next = this.machine.step(this.now.state, op);
    if (next === ILLEGAL) return false;
    this.now.markDone(slot);
    this.moveTo(next, op);
    return true;
  }

  /** Only legal kinds are ever listed. */
  private applyUnknown(index: number): boolean {
    const kind = this.unknowns.kinds[index];
    const op = kind.ops[kind.spent];
    if (!this.reuse || this.machine.cell?.leaves(op) === VARIOUS) this.unknowns.spend(kind);
    this.moveTo(this.machine.step(this.now.state, op), op);
    return true;
  }

  private moveTo(state: State, op: number): void {
    const { now, open } = this;
    const overwrites = this.machine.roleOf(op) === OVERWRITE;
    now.state = state;
    this.trail.add(op);
    for (let word = 0; word < open.words; word++) {
      // Any other open overwrite may have taken effect, unseen, just before this one.
      if (overwrites) now.makeOptional(word, now.pending(open.overwrites, word));
      for (let bits = now.pending(open.reads, word); bits !== 0; bits &= bits - 1) {
        const slot = lowestSlot(word, bits);
        this.readIfLegal(open.opIn[slot], slot);
        this.workspace.budget.tick();
      }
    }
  }

  /** Nothing is lost by taking a read as soon as it is legal. */
  private readIfLegal(op: number, slot: number): void {
    if (this.machine.step(this.now.state, op) !== this.now.state) return;
    this.now.markDone(slot);
    this.trail.add(op);
  }

  private noteProgress(): void {
    if (this.open.position <= this.furthest) return;
    this.furthest = this.open.position;
    this.stepsAtFurthest = this.workspace.steps;
    this.trail.keepAsBest();
    this.limit?.noteProgress(this.furthest, this.unknowns.spentCount);
  }

  /** Returns to the newest choice point. */
  private backtrack(): void {
    const { items, length } = this.frames;
    const { words } = this.now;
    const start = length - FRAME_EXTRAS - words.length;
    for (let index = 0; index < words.length; index++) words[index] = items[start + index];
    this.open.backTo(this.now.position);
    this.unknowns.backTo(items[length - SPENT]);
    this.trail.backTo(items[length - TRAIL_LENGTH]);
  }
}
