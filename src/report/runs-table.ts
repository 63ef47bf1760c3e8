import type { CheckResult } from '../../checkers/verdict.js';
import { MARKS } from './check-text.js';
import { countText, numberText, valueText } from './phrases.js';
import type { Report } from './report.js';
import { safeLine } from './safe-text.js';

export type Outcome = 'linearizable' | 'not linearizable' | 'undecided' | 'not checked';

export interface Row {
  name: string;
  outcome: Outcome;
  cells: [mark: string, model: string, operations: string, place: string];
}

const OUTCOMES = { linearizable: 'linearizable', violation: 'not linearizable', unknown: 'undecided' } as const;

function placeOf({ culprit, failedKeys = [] }: Partial<CheckResult>): string {
  if (!culprit) return '';
  const keys = failedKeys.length === 1 ? `key ${valueText(failedKeys[0], 20)}` : countText(failedKeys.length, 'key');
  return `line ${culprit.line}${failedKeys.length > 0 ? `, ${keys}` : ''}`;
}

/** Without a report, the history was not checked. */
export function rowOf(name: string, report?: Report & { model?: string }): Row {
  if (!report) return { name, outcome: 'not checked', cells: ['!', '', '', ''] };
  const { answer } = report;
  const [model, operations] = [safeLine(report.model ?? ''), numberText(answer.operations ?? 0)];
  const outcome = OUTCOMES[answer.verdict];
  return { name, outcome, cells: [MARKS[answer.verdict], model, operations, placeOf(answer as Partial<CheckResult>)] };
}

/** A line for each run, to end a long report with. */
export function runsTable(rows: Row[]): string {
  const lines = [
    [' ', 'run', 'model', 'operations', 'verdict', 'fails on'],
    ...rows.map(({ name, outcome, cells: [mark, model, operations, place] }) => {
      return [mark, safeLine(name), model, operations, outcome, place];
    }),
  ];
  const widths = lines[0].map((_, column) => lines.reduce((most, line) => Math.max(most, line[column].length), 0));
  const pad = (cell: string, column: number): string =>
    lines[0][column] === 'operations' ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}
