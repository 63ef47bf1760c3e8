/** One result, ready for the terminal or a page. */
export interface Section {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly notes: readonly string[];
  readonly chart: Chart;
}

/** Speed-up against a count, which is drawn on a logarithmic scale. */
export interface Chart {
  readonly xLabel: string;
  readonly lines: readonly Line[];
  readonly caption: string;
}

export interface Line {
  readonly name: string;
  /** Whether the figures are the paper's. */
  readonly isPublished?: boolean;
  readonly points: readonly Point[];
}

export interface Point {
  readonly x: number;
  readonly y: number;
  readonly spread?: readonly [number, number];
}

export const wholeText = (value: number): string => Math.round(value).toLocaleString('en-US');
export const timesText = (value: number): string => `${value.toFixed(2)}×`;

const NOTE_WIDTH = 100;
const NOTE_LINE = new RegExp(`\\S.{0,${NOTE_WIDTH - 1}}(?=\\s|$)`, 'g');

export function sectionText({ title, columns, rows, notes }: Section): string {
  const table = [columns, ...rows];
  const widths = columns.map((_, column) => Math.max(...table.map((row) => row[column].length)));
  const lines = table.map((row) => `  ${row.map((cell, column) => cell.padStart(widths[column])).join('   ')}`);
  const wrapped = notes.map((note) => `  - ${note.match(NOTE_LINE)?.join('\n    ')}`);
  return `${[title, '', ...lines, '', ...wrapped].join('\n').trimEnd()}\n`;
}
