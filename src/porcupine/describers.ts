import { inspect } from 'node:util';
import type { ModelParts } from './types.js';

export type Describers = Required<
  Pick<ModelParts<unknown, unknown, unknown>, 'describeOperation' | 'describeState' | 'describeOperationMetadata'>
>;

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value : inspect(value, { depth: 4, breakLength: Infinity, compact: true });

/** The model's own, and defaults for those that it lacks. */
export function describersOf(model: ModelParts<unknown, unknown, unknown>): Describers {
  return {
    describeOperation: (input, output) =>
      model.describeOperation?.(input, output) ?? `${textOf(input)} -> ${textOf(output)}`,
    describeState: (state) => model.describeState?.(state) ?? textOf(state),
    describeOperationMetadata: (metadata) => model.describeOperationMetadata?.(metadata) ?? textOf(metadata ?? ''),
  };
}

export const setText = (texts: string[]): string => `{${texts.join(', ')}}`;
