import { basename } from 'node:path';
import { ACCESSES, isLoopStep } from '../explore/access.js';
import type { SourceSite } from '../explore/trace/source-site.js';
import type { Trace, TracedAccess, TraceStep } from '../explore/trace/trace.js';
import { callText, countText, operationText, processText, shortened, valueText } from './phrases.js';
import { safeLine } from './safe-text.js';

const WIDTH = 100;
const NARROWEST_COLUMN = 14;
const LONGEST_CELL = 72;
const LONGEST_PERIOD = 8;

interface Row {
  process: number;
  text: string;
  where?: string;
}

const isInPackage = ({ file }: SourceSite): boolean => file.includes('node_modules');

const siteText = ({ file, line }: SourceSite): string =>
  safeLine(`${file.replace(/^.*node_modules[\\/]/, '')}:${line}`);
const shortSiteText = ({ file, line }: SourceSite): string => safeLine(`${basename(file)}:${line}`);

/** The innermost place, and how it was reached: from a package's code, by the user's own line. */
export function stackText(stack: readonly SourceSite[]): string {
  if (stack.length === 0) return '';
  const caller = isInPackage(stack[0]) ? stack.find((site) => !isInPackage(site)) : stack[1];
  const sameLine = !caller || siteText(caller) === siteText(stack[0]);
  return sameLine
    ? siteText(stack[0])
    : `${siteText(stack[0])}, from ${(isInPackage(stack[0]) ? siteText : shortSiteText)(caller)}`;
}

/** What a report calls the processes of a trace, and what it says of an operation that took no step. */
export const wordsFor = (trace: Pick<Trace, 'concurrency'> | undefined) =>
  trace?.concurrency === 'async'
    ? { worker: 'caller', on: 'by', noStep: '' }
    : { worker: 'worker', on: 'on', noStep: 'no shared access' };

/** On an event loop there are no switches to show the user's own line, so a step in a package does. */
function placeText({ access, stack }: TracedAccess): string | undefined {
  const own = isLoopStep(ACCESSES.indexOf(access)) && stack.find((site) => !isInPackage(site));
  return stack[0] && `${shortSiteText(stack[0])}${own && own !== stack[0] ? `, from ${shortSiteText(own)}` : ''}`;
}

/** "CAS head[0] 1 to 2: ok", "read next[3] → 0". */
export const accessText = (access: TracedAccess): string =>
  `${actionText(access)}${access.inBackground ? ' (in the background)' : ''}`;

function actionText({ access, location, operands, value }: TracedAccess): string {
  const [first, second] = operands;
  const outcome = value === '' ? '' : ` → ${value}`;
  if (access === 'request') return `sends ${first}`;
  if (access === 'effect') return `${first} takes effect${outcome}`;
  if (access === 'lost') return `${first} is lost on the way`;
  if (access === 'answer')
    return `${first} is answered${outcome}${second ? `, from before ${second.replace(/^remote\d*\./, '')}` : ''}`;
  if (access === 'roundTrip') return `${first}${outcome}`;
  if (access === 'timer') return `${first} fires`;
  if (access === 'delay') return `${first} go by`;
  if (access === 'clock') return `read the clock → ${value} ms`;
  if (access === 'write') return `write ${location} = ${value}`;
  if (access === 'store') return `store ${location} = ${first}`;
  if (access === 'compareExchange') return `CAS ${location} ${first} to ${second}: ok`;
  if (access === 'failedCompareExchange') return `CAS ${location} ${first} to ${second}: fails, is ${value}`;
  if (access === 'wait') return `wait on ${location} = ${first}${second ? ` for ${second} ms` : ''}: ${value}`;
  if (access === 'notify') return `notify ${location}: wakes ${value}`;
  return `${access} ${location}${first === undefined ? '' : `, ${first}`} → ${value}`;
}

const SWITCHES = {
  preempted: 'preempted',
  paused: 'paused',
  spinning: 'spinning',
  waiting: 'waiting',
};

function rowOf(step: TraceStep): Row | undefined {
  const { process } = step;
  if (step.kind === 'access') return { process, text: `  ${accessText(step)}`, where: placeText(step) };
  if (step.kind === 'throw') return { process, text: `throws ${step.message}` };
  if (step.kind === 'wake')
    return { process, text: step.by === undefined ? '  times out' : `  woken by ${processText(step.by)}` };
  if (step.kind !== 'switch') {
    const { operation } = step;
    const isSilent = operationText(operation) === callText(operation);
    if (step.kind === 'call') return { process, text: callText(operation) };
    return { process, text: isSilent ? 'returns' : `returns ${valueText(operation.result)}` };
  }
  if (step.reason === 'finished' || (step.reason === 'preempted' && step.stack.length === 0)) return undefined;
  const place = step.reason === 'waiting' ? 'at' : 'before';
  return {
    process,
    text: `  ⇄ switch: ${SWITCHES[step.reason]}`,
    where: step.stack.length > 0 ? `${place} ${stackText(step.stack)}` : undefined,
  };
}

/** A row for each step, but one for each dull stretch, and one for a whole operation that is dull. */
function foldedRows(steps: readonly TraceStep[], noStep: string): Row[] {
  const rows: Row[] = [];
  // An access before its process's first call is part of `attach`.
  const busy = new Set<number>();
  for (let at = 0; at < steps.length; at++) {
    const step = steps[at];
    if (step.kind === 'access' && !busy.has(step.process)) rows.push({ process: step.process, text: step.f });
    busy.add(step.process);
    const isDull = (other: TraceStep | undefined): boolean =>
      other?.kind === 'access' && !other.notable && other.process === step.process;
    let end = step.kind === 'call' ? at + 1 : at;
    while (isDull(steps[end])) end++;
    const count = steps
      .slice(at, end)
      .reduce((sum, other) => sum + (other.kind === 'access' ? 1 + (other.skipped ?? 0) : 0), 0);
    if (step.kind === 'call' && steps[end]?.kind === 'return') {
      const where = count === 0 ? noStep : `${countText(count, 'access', 'accesses')} folded`;
      rows.push({ process: step.process, text: operationText(step.operation), where });
      at = end;
    } else if (step.kind === 'access' && count > 1) {
      rows.push({ process: step.process, text: `  … ${countText(count, 'access', 'accesses')}` });
      at = end - 1;
    } else {
      const row = rowOf(step);
      if (row) rows.push(row);
    }
  }
  return rows;
}

/** Shows a spin loop's round once. */
function withoutRepeats(rows: readonly Row[]): Row[] {
  const keys = rows.map((row) => JSON.stringify(row));
  const kept: Row[] = [];
  for (let at = 0; at < rows.length; ) {
    let [period, repeats] = [1, 0];
    for (let length = 1; length <= LONGEST_PERIOD && repeats < 2; length++) {
      let end = at + length;
      while (end < rows.length && keys[end] === keys[end - length] && rows[end].text.startsWith(' ')) end++;
      [period, repeats] = [length, Math.floor((end - at) / length) - 1];
    }
    if (repeats < 2) [period, repeats] = [1, 0];
    kept.push(...rows.slice(at, at + period));
    if (repeats > 0) {
      const what = period === 1 ? 'the same' : `those ${period}`;
      kept.push({ process: rows[at].process, text: `  … ${what}, ${countText(repeats, 'more time')}` });
    }
    at += period * (repeats + 1);
  }
  return kept;
}

/** A column for each worker, with time running down. A cell may spill to the right: its row holds nothing else. */
export function traceLines(trace: Trace): string[] {
  const { processes, steps, truncated } = trace;
  const rows = withoutRepeats(foldedRows(steps, wordsFor(trace).noStep)).map((row) => ({
    ...row,
    text: safeLine(shortened(row.text, LONGEST_CELL)),
  }));
  const widest = Math.max(NARROWEST_COLUMN, Math.floor(WIDTH / processes.length) - 3);
  const widths = processes.map((process) => {
    const lengths = rows.filter((row) => row.process === process).map(({ text }) => text.length);
    return Math.min(widest, Math.max(processText(process).length, ...lengths));
  });
  const lineOf = (cells: readonly string[]): string =>
    `${cells.map((cell, column) => cell.padEnd(widths[column])).join(' │ ')} │ `;
  const empty = lineOf(processes.map(() => ''));
  const rowText = ({ process, text, where = '' }: Row): string => {
    const start = widths.slice(0, processes.indexOf(process)).reduce((sum, width) => sum + width + 3, 0);
    const filled = `${empty.slice(0, start)}${text} `;
    return `${filled}${empty.slice(filled.length)}${where}`.trimEnd();
  };
  const rule = empty.replaceAll(' ', '─').replaceAll('│', '┼').replace(/┼─$/, '┤');
  return [
    lineOf(processes.map(processText)).trimEnd(),
    rule,
    ...rows.map(rowText),
    ...(truncated ? ['… and so on'] : []),
  ];
}
