import type { History } from '../../history/history.js';
import { quote } from '../../models/validate.js';
import { END } from '../../tables/linked-lists.js';
import type { Conflict, Precedence } from './assumptions.js';
import type { Needs } from './needs.js';
import { NONE, type Versions } from './versions.js';

/** A conflict and all that it rests on, each after its causes. */
export function proofOf(last: Conflict): Conflict[] {
  const proof = new Set<Conflict>();
  const stack = [last];
  while (stack.length > 0) {
    const cause = stack[stack.length - 1].causes.find((other) => !proof.has(other));
    if (cause) stack.push(cause);
    else proof.add(stack.pop() as Conflict);
  }
  return [...proof];
}

/** The operations that some cycles speak of. */
export function opsIn(proof: Conflict[], needs: Needs): number[] {
  const mentioned = (step: Precedence): number[] => [
    step.before,
    ...('need' in step ? [needs.witnessOf(step.need)] : []),
    ...('base' in step && step.base !== NONE ? [step.base, step.shownBy ?? step.base] : []),
  ];
  return [...new Set(proof.flatMap(({ cycle }) => cycle.flatMap(mentioned)))];
}

/** Adds the readers that show the open ones among `ops` to have taken effect. */
export function withRequirers(ops: number[], horizon: number, history: History, needs: Needs): number[] {
  const kept = new Set(ops);
  for (const op of kept) if (history.return[op] > horizon) kept.add(needs.requirerOf(op));
  return [...kept];
}

/**
 * Adds the writer of all that `ops` saw, and so on; or gives `undefined` if that makes more than `limit`. To drop any
 * other operation keeps a legal order legal.
 */
export function withWriters(ops: number[], versions: Versions, limit: number): number[] | undefined {
  const { reads } = versions;
  const kept = new Set(ops);
  for (const op of kept) {
    for (let link = reads.first(op); link !== END; link = reads.next(link)) {
      for (let seen = reads.item(link); seen >= 0 && kept.size <= limit; seen = versions.appendedTo(seen)) {
        const writer = versions.writerOf(versions.versionOf(seen));
        if (writer !== NONE) kept.add(writer);
      }
    }
    if (kept.size > limit) return undefined;
  }
  return [...kept];
}

export function nameOf({ columns }: History, op: number): string {
  return columns.line[op] > 0 ? `line ${columns.line[op]}` : `operation ${op}`;
}

/** A sentence for each precedence. Where there are several cycles, one more begins each, and says what it assumes. */
export function sentencesFor(proof: Conflict[], versions: Versions, needs: Needs): string[] {
  const name = (op: number): string => nameOf(versions.history, op);
  const because = (step: Precedence): string => {
    if (step.why === 'real-time') return 'it returned before that was called';
    if (step.why === 'assumed') return 'that is assumed';
    const witness = needs.witnessOf(step.need);
    const key = `key ${quote(versions.describeKey(needs.versionOf(step.need)))}`;
    if (step.why === 'seen') {
      const saw = witness === step.after ? `its write to ${key}` : `their writes to ${key} in that order`;
      return `${name(witness)} saw ${saw}`;
    }
    const saw = witness === step.before ? `it saw ${key}` : `${name(witness)} saw its write to ${key} follow`;
    const missing = `${name(step.after)}'s write`;
    const state = witness === step.before ? `without ${missing}` : `a state without ${missing}`;
    return `${saw} ${state}${step.base === NONE ? '' : `, which came after ${name(step.base)}'s`}`;
  };
  const assumed = (step: Precedence): string[] => {
    if (step.why === 'overwritten') return step.isAssumed ? [`${name(step.base)} came before ${name(step.after)}`] : [];
    return step.why === 'assumed' ? [`${name(step.before)} came before ${name(step.after)}`] : [];
  };
  const sentence = (step: Precedence): string =>
    step.before === step.after
      ? `${name(step.before)} would have to come before itself: ${because(step)}.`
      : `${name(step.before)} must come before ${name(step.after)}: ${because(step)}.`;
  const lines = proof.flatMap(({ cycle }) => {
    const suppositions = [...new Set(cycle.flatMap(assumed))];
    const steps = cycle.filter(({ why }) => why !== 'assumed').map(sentence);
    return suppositions.length === 0 ? steps : [`if ${suppositions.join(' and ')}:`, ...steps];
  });
  return lines.map((line) => line[0].toUpperCase() + line.slice(1));
}
