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

  equal(a: unknown, b: unknown): boolean {
    return this.writer.write(a, this.shapes[0]).equals(this.writer.write(b, this.shapes[1]));
  }

  /** The same for two values exactly when they are equal. */
  text(value: unknown): string {
    const { content, order } = this.writer.write(value, this.shapes[0]);
    return `${content.view()} ${order.view()}`;
  }
}
