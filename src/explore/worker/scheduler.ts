import * as Board from '../board.js';
import * as Log from '../log-format.js';
import { bit, type Job, lowestOf } from '../schedule.js';
import { awaitBaton, passBaton } from './baton.js';
import type { EventLog } from './event-log.js';
import { type Point, type Policy, policyFor } from './policies.js';
import { breaksStep, SpinDetector } from './spin-detector.js';

/** Thrown through the subject's code to get a worker out of a schedule that has ended. */
const UNWIND = Object.freeze({ message: 'linpoint has ended this schedule' });
/** A subject that catches everything and tries again cannot be unwound. Its worker exits, and is replaced. */
const MAX_UNWINDS = 1000;
/** Passing the baton, or a wait, takes about as long as this many steps. */
const STEPS_PER_YIELD = 50;
const MAX_TRACED_SWITCHES = 200;

const spin = new SpinDetector();

/** One worker's part in one job. Whoever holds the baton decides, so a step without a switch costs no hand-off. */
export class Scheduler {
  readonly board: Int32Array;
  readonly policy: Policy;
  private readonly point: Point;
  /** The first access follows its call at once: the shorter an operation's interval, the more a check can refute. */
  private justCalled = false;
  private unwinds = 0;
  private switches = 0;

  constructor(
    readonly batch: Board.Batch,
    readonly job: Job,
    readonly log: EventLog,
    readonly me: number,
  ) {
    this.board = batch.board;
    this.policy = policyFor(batch.board, job.plan);
    this.point = { me, candidates: 0, atomic: true, access: undefined, givesWay: false };
  }

  get hasEnded(): boolean {
    return this.board[Board.ENDED] !== 0;
  }

  /** Who moves first, if anyone. */
  opening(): number | undefined {
    this.policy.begin();
    const candidates = this.board[Board.ALIVE];
    if (candidates === 0) return undefined;
    const first = this.choose({ me: Log.NOBODY, candidates, atomic: true, access: undefined, givesWay: false }, false);
    this.logSwitch(Log.NOBODY, first, 'finished');
    return first;
  }

  /** The point before a call. For the first there is none: getting the baton was that point. */
  beginOperation(op: number): void {
    const { board, me } = this;
    board[Board.STARTED] |= bit(me);
    board[Board.OP + me] = op;
    board[Board.STEP + me] = 0;
    if (op > 0) this.pass(undefined, false);
    spin.restart();
    this.justCalled = true;
    this.log.event(Log.CALL, me, 0);
  }

  endOperation(result: unknown): void {
    if (this.hasEnded) this.unwind();
    this.log.valueEvent(Log.RETURN, this.me, 0, result);
    this.board[Board.RETURNS]++;
    this.board[Board.STALL] = 0;
    this.board[Board.FUTILE_YIELDS] = 0;
  }

  /** Says which word the next access is to. */
  aimAt(buffer: number, offset: number): void {
    this.board[Board.AT_BUFFER + this.me] = buffer;
    this.board[Board.AT_OFFSET + this.me] = offset;
  }

  /** The point before an access. Returns when it is this worker's turn. */
  beforeAccess(access: number): void {
    if (this.hasEnded) this.unwind();
    if (this.justCalled) {
      this.justCalled = false;
      return;
    }
    const { board } = this;
    board[Board.STEP + this.me]++;
    this.pass(access, spin.isSpinning(this.job.patience, board[Board.FUTILE_YIELDS]));
  }

  afterAccess(
    detail: number,
    buffer: number,
    offset: number,
    changed: boolean,
    result: unknown,
    operands?: unknown[],
  ): void {
    const { log, job } = this;
    spin.observe(buffer, offset, changed);
    const count = this.board[Board.ACCESS_COUNT]++;
    if (count >= Log.MAX_LOGGED_ACCESSES) {
      this.board[Board.PULSE]++;
      return;
    }
    log.open(Log.ACCESS, this.me, changed ? detail | Log.CHANGED : detail);
    log.word(buffer);
    log.word(offset);
    if (job.traced && count < Log.MAX_TRACED_ACCESSES) {
      log.value((operands ?? []).map(String));
      log.value(String(result));
      log.stack();
    }
    log.close();
  }

  /** The point after a worker has gone to sleep. Returns once it has been woken, or its time is up. */
  sleep(): void {
    if (this.hasEnded) this.unwind();
    this.justCalled = false;
    const { board, me } = this;
    board[Board.STEP + me]++;
    const dozes = (board[Board.DOZING] & bit(me)) !== 0;
    this.pass(undefined, dozes && !breaksStep(board[Board.FUTILE_YIELDS], board[Board.STALL]));
  }

  /** Leaves the job. Returns who is to move next, if anyone is left. */
  finish(): number | undefined {
    const { board, me } = this;
    board[Board.ALIVE] &= ~bit(me);
    if (!this.hasEnded && board[Board.ALIVE] !== 0) {
      board[Board.OP + me]++;
      board[Board.STEP + me] = 0;
      const candidates = this.candidates();
      if (candidates !== 0) {
        const next = this.choose({ me, candidates, atomic: true, access: undefined, givesWay: false }, false);
        this.logSwitch(me, next, 'finished');
        return next;
      }
      this.endAsStuck('deadlock');
    }
    const stillInside = board[Board.ALIVE] & board[Board.STARTED];
    return stillInside === 0 ? undefined : lowestOf(stillInside);
  }

  end(ending: Log.Ending, text?: string): void {
    if (this.hasEnded) return;
    this.board[Board.ENDED] = 1;
    this.log.valueEvent(Log.ENDING, this.me, Log.ENDINGS.indexOf(ending), text);
  }

  unwind(): never {
    if (++this.unwinds > MAX_UNWINDS) process.exit();
    throw UNWIND;
  }

  private endAsStuck(ending: 'deadlock' | 'livelock'): void {
    this.end(this.board[Board.PAUSED] === 0 ? ending : 'blocking');
  }

  private candidates(): number {
    const { board } = this;
    if (board[Board.ALIVE] === board[Board.PAUSED]) board[Board.PAUSED] = 0;
    return board[Board.ALIVE] & ~board[Board.ASLEEP] & ~board[Board.PAUSED];
  }

  /** A point. `access` is the one that the worker is about to make, if any. */
  private pass(access: number | undefined, yields: boolean): void {
    const atomic = access === undefined || Log.isAtomic(access);
    const { board, me, point } = this;
    board[Board.POINTS]++;
    if (atomic) board[Board.ATOMIC_POINTS]++;
    const asleep = ((board[Board.ASLEEP] | board[Board.DOZING]) & bit(me)) !== 0;
    point.atomic = atomic;
    point.access = access;
    const pauses = !asleep && board[Board.STEP + me] > 0 && board[Board.ALIVE] !== bit(me) && this.pausesHere();
    point.candidates = this.candidates();
    point.givesWay = yields && !pauses && point.candidates !== bit(me);
    if (point.givesWay) board[Board.FUTILE_YIELDS]++;
    board[Board.STALL] += point.givesWay || asleep ? STEPS_PER_YIELD : 1;
    if (point.candidates === 0 || board[Board.STALL] > this.batch.stallLimit) {
      if (pauses) this.logSwitch(me, Log.NOBODY, 'paused');
      this.endAsStuck(point.candidates === 0 ? 'deadlock' : 'livelock');
      this.unwind();
    }
    const next = this.choose(point, (point.candidates & bit(me)) !== 0);
    if (next === me && !point.givesWay) return;
    this.logSwitch(me, next, pauses ? 'paused' : asleep ? 'waiting' : yields ? 'spinning' : 'preempted');
    spin.restart();
    if (next === me) return;
    passBaton(board, next);
    awaitBaton(board, me);
    spin.restart();
    if (this.hasEnded) this.unwind();
  }

  private pausesHere(): boolean {
    const { board } = this;
    if (board[Board.HAS_PAUSED] !== 0 || !this.policy.pauses(this.point)) return false;
    board[Board.PAUSED] = bit(this.me);
    board[Board.HAS_PAUSED] = 1;
    return true;
  }

  private choose(point: Point, couldGoOn: boolean): number {
    const { board, me } = this;
    const next = this.policy.choose(point);
    const choices = point.givesWay ? point.candidates & ~bit(me) : point.candidates;
    if (this.job.branching && choices !== bit(next) && board[Board.POINTS] < Log.MAX_LOGGED_ACCESSES) {
      this.log.event(
        Log.BRANCH,
        point.me,
        Number(couldGoOn),
        choices,
        next,
        board[Board.OP + me],
        board[Board.STEP + me],
      );
    }
    return next;
  }

  private logSwitch(from: number, to: number, reason: Log.SwitchReason): void {
    const { board, log, me } = this;
    if (from === me) board[Board.LAST_MOVED + me] = ++board[Board.TICKET];
    log.open(Log.SWITCH, from, Log.SWITCH_REASONS.indexOf(reason));
    log.word(to);
    log.word(board[Board.OP + me]);
    log.word(board[Board.STEP + me]);
    if (this.job.traced && this.switches++ < MAX_TRACED_SWITCHES) log.stack();
    else if (this.job.traced) log.value([]);
    log.close();
  }
}
