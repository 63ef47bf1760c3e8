import type { Measurement } from './measure.js';

/** One workload's figures. */
export interface Row {
  name: string;
  operations: number;
  /** The exit code of the right verdict. */
  expected: number;
  own: Measurement;
  longer: Measurement;
  /** Parsing the longer file. */
  yardstick: Measurement;
  peer?: Measurement;
}

/** Below these, what is left of a figure without the start-up is mostly noise. */
const LEAST_SECONDS = 0.03;
const LEAST_MEGABYTES = 3;
const UNDECIDED = 3;
const NO_FIGURE = '–';

const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
const ratioText = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 1 : 0)}×`;
const megabytesText = ({ megabytes }: Measurement): string => (megabytes ? `${megabytes.toFixed(0)} MB` : NO_FIGURE);

export const secondsText = ({ seconds }: Measurement): string => `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
export const isUndecided = ({ status }: Measurement): boolean => status === UNDECIDED || status === 'timeout';

function timeText(measurement: Measurement, expected: number): string {
  const { status } = measurement;
  if (status === expected) return secondsText(measurement);
  if (isUndecided(measurement)) return `undecided at ${secondsText(measurement)}`;
  return status === 0 || status === 1 ? 'wrong verdict' : `failed (${status})`;
}

function growthText({ own, longer, expected }: Row, startUp: Measurement, figure: 'seconds' | 'megabytes'): string {
  const [before, after] = [own, longer].map((measurement) => (measurement[figure] ?? 0) - (startUp[figure] ?? 0));
  const isClear = before >= (figure === 'seconds' ? LEAST_SECONDS : LEAST_MEGABYTES);
  return isClear && own.status === expected && longer.status === expected ? ratioText(after / before) : NO_FIGURE;
}

function peerCells({ own, peer, expected }: Row): string[] {
  if (!peer) return [NO_FIGURE, NO_FIGURE, NO_FIGURE];
  const ratio = ratioText(peer.seconds / own.seconds);
  const versus = peer.status === expected ? ratio : isUndecided(peer) ? `over ${ratio}` : NO_FIGURE;
  return [timeText(peer, expected), megabytesText(peer), own.status === expected ? versus : NO_FIGURE];
}

export function heading(hasPeer: boolean): string {
  const titles = [
    'operations',
    'time',
    'memory',
    'time at 10×',
    'memory at 10×',
    'time growth',
    'memory growth',
    'against parsing',
  ];
  if (hasPeer) titles.push('peer time', 'peer memory', 'peer against linpoint');
  return `${line(['workload', ...titles])}\n${line(['---', ...titles.map(() => '--:')])}`;
}

export function rowText(row: Row, startUp: Measurement, hasPeer: boolean): string {
  const { name, operations, expected, own, longer, yardstick } = row;
  return line([
    name,
    operations.toLocaleString('en-US'),
    ...[own, longer].flatMap((measurement) => [timeText(measurement, expected), megabytesText(measurement)]),
    growthText(row, startUp, 'seconds'),
    growthText(row, startUp, 'megabytes'),
    longer.status === expected ? ratioText(longer.seconds / yardstick.seconds) : NO_FIGURE,
    ...(hasPeer ? peerCells(row) : []),
  ]);
}
