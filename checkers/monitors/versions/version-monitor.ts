import { type Events, isReturn, opOf } from '../../history/events.js';
import type { Evidence, Finding, Monitor } from '../../models/model.js';
import type { Alternatives } from '../../verdict.js';
import { firstRefuted } from '../first-refuted.js';
import type { Conflict } from './assumptions.js';
import { nameOf, opsIn, proofOf, sentencesFor, withRequirers, withWriters } from './evidence.js';
import { Needs } from './needs.js';
import { Ordering } from './ordering.js';
import { NONE, type Versions } from './versions.js';

/** With more, the writers of all that was read would hide the few operations that matter. */
const MOST_WITH_WRITERS = 12;
const MOST_CONFLICTS_TOLD = 16;
/** Up to this many events, a search for every alternative is cheap, and says more. */
const SHORT_HISTORY = 200;

interface Attempt {
  order?: Int32Array;
  /** The operations that have no order, and the conflicts that show it. */
  refutation?: { ops: number[]; proof: Conflict[] };
}

/** What `op` would have found and given after all of `order`. */
export type Ending = (events: Events, op: number, order: Int32Array) => Alternatives;

/** Decides a history in which reads name the writes that they saw. `Ordering` says how, and why that is sound. */
export class VersionMonitor implements Monitor {
  private readonly needs: Needs;
  private readonly ordering: Ordering;
  private explained: { culprit: number; evidence: Evidence | undefined } | undefined;

  constructor(
    private readonly versions: Versions,
    private readonly ending: Ending,
  ) {
    this.needs = new Needs(versions);
    this.ordering = new Ordering(versions, this.needs);
  }

  decide(events: Events): Finding | undefined {
    const whole = this.attempt(events);
    if (!whole.refutation) return whole.order && { order: whole.order };
    const { history } = this.versions;
    const returns = events.filter(isReturn);
    const before = (index: number): Events => history.prefix(events, history.rankOf(returns[index]) - 1);
    let passing: { index: number; order?: Int32Array } | undefined;
    // The prefix that holds a whole refutation is most often the shortest that fails.
    const endOf = ({ refutation }: Attempt): number | undefined =>
      refutation && history.prefix(returns, this.lastReturnFor(refutation.ops)).length - 1;
    const first = firstRefuted(0, endOf(whole) as number, (index) => {
      const attempt = this.attempt(before(index + 1));
      if (!attempt.refutation) passing = { index, order: attempt.order };
      return endOf(attempt);
    });
    const order = passing?.index === first - 1 ? passing.order : this.attempt(before(first)).order;
    return { order, culprit: opOf(returns[first]) };
  }

  counterexample(events: Events, culprit: number): number[] | undefined {
    return this.evidenceFor(events, culprit)?.ops;
  }

  reasons(events: Events, culprit: number): string[] | undefined {
    return this.evidenceFor(events, culprit)?.reasons;
  }

  alternatives(events: Events, culprit: number, order: Int32Array): Alternatives | undefined {
    return events.length <= SHORT_HISTORY || order.includes(culprit) ? undefined : this.ending(events, culprit, order);
  }

  private evidenceFor(events: Events, culprit: number): Evidence | undefined {
    if (this.explained?.culprit !== culprit) this.explained = { culprit, evidence: this.findEvidence(events, culprit) };
    return this.explained.evidence;
  }

  private findEvidence(events: Events, culprit: number): Evidence | undefined {
    const { versions, needs } = this;
    const { history } = versions;
    const { refutation } = this.attempt(events);
    if (!refutation || needs.isLenient) return undefined;
    const horizon = history.return[culprit];
    const ops = withRequirers([culprit, ...refutation.ops], horizon, history, needs);
    const whole = withWriters(ops, versions, MOST_WITH_WRITERS);
    if (whole) return { ops: whole.filter((op) => history.call[op] < horizon) };
    const { proof } = refutation;
    if (proof.length === 0) {
      return {
        ops,
        reasons: [`No writes that were called in time add up to what ${nameOf(history, refutation.ops[0])} saw.`],
      };
    }
    return { ops, reasons: proof.length > MOST_CONFLICTS_TOLD ? [] : sentencesFor(proof, versions, needs) };
  }

  private attempt(events: Events): Attempt {
    const { needs } = this;
    needs.gather(events);
    if (needs.unexplained !== NONE) return { refutation: { ops: [needs.unexplained], proof: [] } };
    const { order, conflict } = this.ordering.run(events);
    if (!conflict) return needs.isLenient ? {} : { order };
    const proof = proofOf(conflict);
    return { refutation: { ops: opsIn(proof, needs), proof } };
  }

  /** The rank by which all of `ops` must have taken effect. */
  private lastReturnFor(ops: number[]): number {
    const { needs } = this;
    const requiredAt = (op: number): number => {
      let reader = op;
      while (needs.requirerOf(reader) !== NONE) reader = needs.requirerOf(reader);
      return this.versions.history.return[reader];
    };
    return ops.reduce((rank, op) => Math.max(rank, requiredAt(op)), 0);
  }
}
