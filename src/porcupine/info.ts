import type { CheckResult } from '../../checkers/verdict.js';
import type { Describers } from './describers.js';
import type { Translation } from './translation.js';
import type { Annotation, Operation } from './types.js';

/** @internal What a report needs. The model's states are described already, as strings. */
export interface Evidence extends Translation, Describers {
  result: CheckResult;
}

/** What a verbose check found. */
export class LinearizationInfo {
  /** @internal Each has an `end`, which is not before its `start`. */
  readonly annotations: Annotation[] = [];
  /** @internal Absent if the time ran out before the check began. */
  readonly evidence: Evidence | undefined;
  private readonly partitions: Operation[][];
  private readonly partials: number[][][];

  /** @internal */
  constructor(partitions: Operation[][], partials: number[][][], evidence?: Evidence) {
    this.partitions = partitions;
    this.partials = partials;
    this.evidence = evidence;
  }

  /**
   * For each partition, a list of orders: the complete one if it is linearizable, and otherwise one that cannot go on.
   * An operation's id is its index in the partition; for events, the index of its call among the partition's calls.
   */
  partialLinearizations(): number[][][] {
    return this.partials;
  }

  /** As `partialLinearizations`, with the operations in place of their ids. */
  partialLinearizationsOperations(): Operation[][][] {
    return this.partials.map((orders, index) => orders.map((ids) => ids.map((id) => this.partitions[index][id])));
  }

  /** Adds text for a visualization to show. */
  addAnnotations(annotations: readonly Annotation[]): void {
    for (const annotation of annotations) {
      const isSpan = annotation.end !== undefined && annotation.end > annotation.start;
      this.annotations.push({ ...annotation, end: isSpan ? annotation.end : annotation.start });
    }
  }
}
