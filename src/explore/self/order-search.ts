import type { Operation } from '../../../checkers/history/operation.js';
import type { Execution } from '../execution.js';
import type { Question } from '../judging/oracle.js';
import { isSameResult, keyOf, type Sequence } from './sequential-runs.js';

/** A sequence that has to be run before the search can go on, and the calls that are most likely to be wanted next. */
export interface Unknown {
  sequence: Sequence;
  rest: Operation[];
}

/** For each operation, the event at which it most likely took effect: its last change, or else its last access. */
function likelyMoments({ events }: Execution): number[] {
  const moments: number[] = [];
  const [current, hasChanged]: [number[], boolean[]] = [[], []];
  events.forEach((event, at) => {
    const { process } = event;
    if (event.kind === 'call') [current[process], hasChanged[process]] = [moments.push(at) - 1, false];
    if (event.kind !== 'access' || current[process] === undefined || (hasChanged[process] && !event.changed)) return;
    moments[current[process]] = at;
    hasChanged[process] = event.changed;
  });
  return moments;
}

/**
 * Looks for an order of the operations that respects real time, in which the subject gives the same results when they
 * are made one at a time (Burckhardt et al.'s Line-Up, 2010). It goes only through sequences that have been run.
 */
export class OrderSearch {
  readonly unknown: Unknown[] = [];
  steps = 0;
  /** The operation whose return no order got past, and the sequences that end in it with another outcome. */
  culprit: Operation | undefined;
  mismatches: Sequence[] = [];
  /** A waiting operation that returns at the end of an order. */
  goesOn: { operation: Operation; sequence: Sequence } | undefined;
  /** The operations to put in order, the likeliest first. */
  private readonly left: { operation: Operation; key: string }[];

  constructor(
    private readonly question: Question,
    /** How many unknown sequences it notes before it gives up. */
    private readonly width: number,
    /** Whether a call that spun when it was alone, and here returned, is to be given more time. */
    private readonly doubtsSpins = false,
  ) {
    const { execution, operations, waiting } = question;
    const moments = likelyMoments(execution);
    this.left = [...operations.keys()]
      .filter((op) => !waiting.includes(operations[op]))
      .sort((a, b) => moments[a] - moments[b])
      .map((op) => ({ operation: operations[op], key: keyOf(operations[op]) }));
  }

  /** Whether some order goes on from `sequence`. */
  finds(sequence: Sequence): boolean {
    const { left } = this;
    this.steps++;
    let due: Operation | undefined;
    for (const { operation } of left) if (Number(operation.return) < Number(due?.return ?? Infinity)) due = operation;
    if (!due && this.allWait(sequence)) return true;
    if (due && Number(due.return) > Number(this.culprit?.return ?? 0)) [this.culprit, this.mismatches] = [due, []];
    for (let at = 0; at < left.length && this.unknown.length < this.width; at++) {
      const entry = left[at];
      if (due && Number(entry.operation.call) > Number(due.return)) continue;
      left.splice(at, 1);
      const found = this.fits(sequence.followedBy(entry.operation, entry.key), entry.operation);
      left.splice(at, 0, entry);
      if (found) return true;
    }
    return false;
  }

  private fits(sequence: Sequence, operation: Operation): boolean {
    const { outcome } = sequence;
    const hasReturned = operation.return !== undefined;
    if (outcome === undefined || (outcome === 'spins' && hasReturned && this.doubtsSpins)) {
      const rest = outcome ? [] : this.left.map((entry) => entry.operation);
      this.unknown.push({ sequence, rest });
      return false;
    }
    if (typeof outcome === 'object' && (!hasReturned || isSameResult(outcome.result, operation.result)))
      return this.finds(sequence);
    if (operation === this.culprit) this.mismatches.push(sequence);
    return false;
  }

  private allWait(last: Sequence): boolean {
    const known = this.unknown.length;
    for (const operation of this.question.waiting) {
      const sequence = last.followedBy(operation, keyOf(operation));
      if (sequence.outcome === undefined) this.unknown.push({ sequence, rest: [] });
      else if (sequence.outcome !== 'waits' && sequence.outcome !== 'spins') {
        this.goesOn ??= { operation, sequence };
        return false;
      }
    }
    return this.unknown.length === known;
  }
}
