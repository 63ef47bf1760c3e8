import type { Budget } from '../../budget.js';
import type { Reflection } from './reflection.js';
import { Shape, ShapeWriter } from './shape.js';

/** Compares values by their structure, the order of keys included. */
export class Comparer {
  private readonly writer: ShapeWriter;
  private readonly shapes: [Shape, Shape];

  constructor(reflection: Reflection, budget: Budget, sharesBuffers = false) {
    this.writer = new ShapeWriter(reflection, budget, sharesBuffers);
    this.shapes = [new Shape(budget), new Shape(budget)];
  }

  hash(value: unknown): number {
    return this.writer.write(value, this.shapes[0]).hash;
  }

  equal(a: unknown, b: unknown, ignoresOrder = false): boolean {
    const [first, second] = [this.writer.write(a, this.shapes[0]), this.writer.write(b, this.shapes[1])];
    return ignoresOrder ? first.hasContentOf(second) : first.equals(second);
  }

  /** The same for two values exactly when they are equal. */
  text(value: unknown): string {
    const { content, order } = this.writer.write(value, this.shapes[0]);
    return `${content.view()} ${order.view()}`;
  }
}
