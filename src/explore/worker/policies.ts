import {
  ALIVE,
  AT_BUFFER,
  AT_OFFSET,
  ATOMIC_POINTS,
  AWAITED_VALUE,
  HAS_PAUSED,
  LAST_MOVED,
  OP,
  POINTS,
  POLICY_STATE,
  RANK,
  RETURNS,
  STEP,
} from '../board.js';
import { isWrite, SWAP } from '../log-format.js';
import { bit, lowestOf, membersOf, type Plan, type Turn } from '../schedule.js';

/** A point at which the baton may pass. */
export interface Point {
  /** The worker that holds it. It is a candidate only if it can go on. */
  me: number;
  candidates: number;
  /** Whether the worker stands before a call or an `Atomics` access. */
  atomic: boolean;
  /** The access that it is about to make, if any. */
  access: number | undefined;
  /** It spins or dozes, and there is another candidate. */
  givesWay: boolean;
}

/** Decides who moves. Each worker has its own, so all that changes is kept on the board. */
export interface Policy {
  begin(): void;
  pauses(point: Point): boolean;
  choose(point: Point): number;
  /** Hears of each change that `Atomics` makes, with the values cut to 32 bits. */
  noteChange?(buffer: number, offset: number, before: number, after: number): void;
}

type PlanOf<Kind> = Extract<Plan, { kind: Kind }>;

function highest(board: Int32Array, row: number, sign: number, candidates: number): number {
  let best = lowestOf(candidates);
  for (let rest = candidates & (candidates - 1); rest !== 0; rest &= rest - 1) {
    if (sign * board[row + lowestOf(rest)] > sign * board[row + best]) best = lowestOf(rest);
  }
  return best;
}

const mayStay = ({ me, candidates, givesWay }: Point): boolean => !givesWay && (candidates & bit(me)) !== 0;

abstract class Sampling<Sampled extends PlanOf<'pct' | 'random'>> implements Policy {
  constructor(
    protected readonly board: Int32Array,
    protected readonly plan: Sampled,
  ) {}

  abstract begin(): void;
  abstract choose(point: Point): number;

  pauses(point: Point): boolean {
    const { pauseAt } = this.plan;
    return pauseAt !== undefined && this.board[HAS_PAUSED] === 0 && this.counts(point) && this.count() >= pauseAt;
  }

  protected counts({ atomic }: Point): boolean {
    return atomic || !this.plan.atomicsOnly;
  }

  protected count(): number {
    return this.board[this.plan.atomicsOnly ? ATOMIC_POINTS : POINTS];
  }
}

class Priorities extends Sampling<PlanOf<'pct'>> {
  begin(): void {
    this.plan.priorities.forEach((priority, process) => {
      this.board[RANK + process] = priority;
    });
  }

  choose(point: Point): number {
    const { board } = this;
    const drops =
      point.givesWay || (mayStay(point) && this.counts(point) && this.plan.changePoints.includes(this.count()));
    if (drops) board[RANK + point.me] = --board[POLICY_STATE];
    return highest(board, RANK, 1, point.candidates);
  }
}

class RandomWalk extends Sampling<PlanOf<'random'>> {
  begin(): void {
    this.board[POLICY_STATE] = this.plan.seed | 1;
  }

  choose(point: Point): number {
    const others = point.candidates & ~bit(point.me);
    if (others === 0) return point.me;
    if (mayStay(point) && !(this.counts(point) && this.pick(this.plan.period) === 0)) return point.me;
    return this.anyOf(others);
  }

  protected anyOf(mask: number): number {
    const members = membersOf(mask);
    return members[this.pick(members.length)];
  }

  /** Marsaglia's xorshift, whose whole state fits in a word of the board. */
  protected pick(count: number): number {
    let state = this.board[POLICY_STATE];
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    this.board[POLICY_STATE] = state;
    return Math.floor(((state >>> 0) / 2 ** 32) * count);
  }
}

const LONGEST_WINDOW = 5;
const UNTIL_THE_VALUE_IS_BACK = 2 ** 30;
const CALLS_PER_SWITCH = 5;

/**
 * Holds a worker between its reads and a write, while the others make a few whole operations. Before a
 * compare-and-swap it mostly holds it until the word has changed and changed back, which is what ABA needs.
 * A worker's rank is the count of returns at which its window closes, and 0 outside a window.
 */
class Windows extends RandomWalk {
  override choose(point: Point): number {
    const { board } = this;
    const { me, candidates } = point;
    if (point.givesWay || candidates === bit(me)) return super.choose(point);
    if (mayStay(point) && board[STEP + me] > 0 && !this.opensWindow(point)) return me;
    let [free, due] = [0, 0];
    for (const process of membersOf(candidates)) {
      if (board[RANK + process] === 0) free |= bit(process);
      else if (board[RANK + process] <= board[RETURNS]) due |= bit(process);
    }
    if (due === 0 && (free & bit(me)) !== 0 && this.pick(CALLS_PER_SWITCH) !== 0) return me;
    const next = this.anyOf(due || free || candidates);
    board[RANK + next] = 0;
    return next;
  }

  noteChange(buffer: number, offset: number, before: number, after: number): void {
    const { board } = this;
    for (const process of membersOf(board[ALIVE])) {
      const rank = board[RANK + process];
      if (
        rank < UNTIL_THE_VALUE_IS_BACK ||
        board[AT_BUFFER + process] !== buffer ||
        board[AT_OFFSET + process] !== offset
      )
        continue;
      if (rank === UNTIL_THE_VALUE_IS_BACK) {
        board[RANK + process]++;
        board[AWAITED_VALUE + process] = before;
      } else if (board[AWAITED_VALUE + process] === after && this.pick(3) > 0) {
        board[RANK + process] = board[RETURNS] + 1;
      }
    }
  }

  private opensWindow(point: Point): boolean {
    const { board } = this;
    const { me, access } = point;
    if (access === undefined || !isWrite(access) || !this.counts(point)) return false;
    // With one worker held, the others need to be left alone for a while.
    const held = membersOf(point.candidates).filter((process) => board[RANK + process] !== 0).length;
    if (this.pick(Math.ceil((this.plan.period * (1 + 3 * held)) / (access === SWAP ? 2 : 1))) !== 0) return false;
    const awaitsValue = access === SWAP && this.pick(4) > 0;
    board[RANK + me] = awaitsValue ? UNTIL_THE_VALUE_IS_BACK : board[RETURNS] + 1 + this.pick(LONGEST_WINDOW);
    return true;
  }
}

/** Skips a turn that cannot be taken, so that any list of turns is a schedule, whatever has become of the code. */
class Turns implements Policy {
  constructor(
    private readonly board: Int32Array,
    private readonly turns: readonly Turn[],
  ) {}

  begin(): void {}

  pauses({ me }: Point): boolean {
    const turn = this.turns[this.board[POLICY_STATE]];
    return turn?.pause === true && turn.process === me && !this.hasFurtherToGo(turn);
  }

  choose(point: Point): number {
    const { board, turns } = this;
    if (point.givesWay) board[POLICY_STATE]++;
    for (; board[POLICY_STATE] < turns.length; board[POLICY_STATE]++) {
      const turn = turns[board[POLICY_STATE]];
      if ((point.candidates & bit(turn.process)) !== 0 && this.hasFurtherToGo(turn)) return turn.process;
    }
    // Taking whoever has waited longest is fair, so that a spin lock's holder always gets to release it.
    return mayStay(point) ? point.me : highest(board, LAST_MOVED, -1, point.candidates & ~bit(point.me));
  }

  private hasFurtherToGo({ process, op, step }: Turn): boolean {
    const at = this.board[OP + process];
    return at < op || (at === op && this.board[STEP + process] < step);
  }
}

export function policyFor(board: Int32Array, plan: Plan): Policy {
  if (plan.kind === 'pct') return new Priorities(board, plan);
  if (plan.kind === 'turns') return new Turns(board, plan.turns);
  return plan.windows ? new Windows(board, plan) : new RandomWalk(board, plan);
}
