import type { History } from '../../../checkers/history/history.js';
import { jsonText } from '../../../checkers/history/json-text.js';
import { hasOutcome, operationText, processText, shortened, valueText } from '../phrases.js';
import { safeLine } from '../safe-text.js';
import type { Annotation } from './annotations.js';
import type { DrawnOperation, Field } from './page-data.js';

const LONGEST_VALUE_IN_LABEL = 32;
export const LONGEST_LABEL = 80;
const MOST_FIELDS = 12;

export type OperationWords = Pick<
  DrawnOperation,
  'process' | 'label' | 'args' | 'result' | 'callTime' | 'returnTime' | 'line' | 'fields'
>;

/** How a history's operations and states are put into words. */
export interface Wording {
  /** No value is longer than `longest`. */
  operation(op: number, longest: number): OperationWords;
  state(state: unknown): string;
  /** What one of several independent objects is called. */
  objectNoun: string;
  excerptSentence?: string;
  annotations: readonly Annotation[];
}

export function plainWording(history: History): Wording {
  const { annotations } = history.header;
  return {
    operation(op, longest) {
      const operation = history.operation(op);
      const fields = Object.entries(operation.annotations ?? {})
        .slice(0, MOST_FIELDS)
        .map(([name, value]): Field => [safeLine(shortened(name, LONGEST_LABEL)), valueText(value, longest)]);
      return {
        process: operation.process === null ? 'no process' : processText(operation.process),
        label: shortened(operationText(operation, LONGEST_VALUE_IN_LABEL), LONGEST_LABEL),
        args: safeLine(shortened((operation.args ?? []).map(jsonText).join(', '), longest)),
        callTime: String(operation.call),
        ...(hasOutcome(operation) && {
          result: valueText(operation.result, longest),
          returnTime: String(operation.return),
        }),
        line: operation.line,
        fields: fields.length > 0 ? fields : undefined,
      };
    },
    state: jsonText,
    objectNoun: 'object',
    annotations: Array.isArray(annotations) ? annotations.map((one) => ({ ...one, colours: undefined })) : [],
  };
}
