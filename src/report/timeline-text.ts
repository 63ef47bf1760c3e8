import { isReturn, opOf } from '../../checkers/history/events.js';
import { historyOf } from '../../checkers/history/history-builder.js';
import type { Operation } from '../../checkers/history/operation.js';
import { hasOutcome, operationText, processText } from './phrases.js';

const WIDTH = 100;
const LONGEST_VALUE_IN_BAR = 24;
const CULPRIT = ' ◀ culprit';
/** A bar's two ends, and a space on each side of its label. */
const FRAME = 3;

interface Bar {
  label: string;
  start: number;
  end: number;
  isOpenEnded: boolean;
  isCulprit: boolean;
}

/** Columns keep the order of events, not their distance: each bar is as short as that order and its label allow. */
function layOut(operations: Operation[], labels: string[], culprit: number): Bar[] {
  const bars = operations.map((operation, op) => ({
    label: labels[op],
    start: 0,
    end: 0,
    isOpenEnded: !hasOutcome(operation),
    isCulprit: op === culprit,
  }));
  let column = -1;
  for (const event of historyOf(operations.map(({ call, return: end }) => ({ f: '', call, return: end }))).events) {
    const bar = bars[opOf(event)];
    column = isReturn(event) ? Math.max(column + 1, bar.start + bar.label.length + FRAME) : column + 1;
    bar[isReturn(event) ? 'end' : 'start'] = column;
  }
  for (const bar of bars) if (bar.isOpenEnded) bar.end = Math.max(column + 1, bar.start + bar.label.length + FRAME);
  return bars;
}

function barText({ label, start, end, isOpenEnded, isCulprit }: Bar): string {
  const line = isOpenEnded ? '┄' : isCulprit ? '━' : '─';
  const inside = ` ${label} `.padEnd(end - start - 1, line);
  return isCulprit ? `┣${inside}┫` : `├${inside}${isOpenEnded ? line : '┤'}`;
}

/** A row for each process, and more for one whose operations overlap. */
function rowsText(operations: Operation[], bars: Bar[]): string[] {
  const rows: { name: string; text: string; endsWithCulprit: boolean }[] = [];
  bars.forEach((bar, op) => {
    const name = processText(operations[op].process);
    let row = rows.find((other) => other.name === name && other.text.length <= bar.start);
    if (!row) {
      row = { name, text: '', endsWithCulprit: false };
      rows.push(row);
    }
    row.text = row.text.padEnd(bar.start) + barText(bar);
    row.endsWithCulprit = bar.isCulprit;
  });
  const nameWidth = Math.max(...rows.map(({ name }) => name.length));
  return rows
    .sort((a, b) => a.name.length - b.name.length || Number(a.name > b.name) - Number(a.name < b.name))
    .map(({ name, text, endsWithCulprit }) => `${name.padEnd(nameWidth)}  ${text}${endsWithCulprit ? CULPRIT : ''}`);
}

function legend(operations: Operation[], culprit: number): string[] {
  return operations.map((operation, op) => {
    const line = operation.line === undefined ? '' : `, line ${operation.line}`;
    const who = `(${processText(operation.process)}${line})`;
    return `${String(op + 1).padStart(2)}  ${operationText(operation)}  ${who}${op === culprit ? CULPRIT : ''}`;
  });
}

/** Draws operations, given in order of call, with time running to the right. If labels do not fit, they go below. */
export function timelineText(operations: Operation[], culprit: number): string[] {
  const labels = operations.map((operation) => operationText(operation, LONGEST_VALUE_IN_BAR));
  const labelled = rowsText(operations, layOut(operations, labels, culprit));
  if (labelled.every((row) => row.length <= WIDTH) && !labels.some((label) => label.includes('…'))) {
    const lines = operations.flatMap(({ line }) => line ?? []);
    return lines.length < 2 ? labelled : [...labelled, '', `In order of call, these are lines ${lines.join(', ')}.`];
  }
  const numbers = operations.map((_, op) => String(op + 1));
  return [...rowsText(operations, layOut(operations, numbers, culprit)), '', ...legend(operations, culprit)];
}
