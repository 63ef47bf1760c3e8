import type { DrawnOperation } from '../page-data.js';
import { type Bar, isOperation, type Lane } from './bar.js';
import { GAP } from './metrics.js';
import { naturally } from './words.js';

const MOST_OWN_LANES = 10;
const SAVING_WORTH_SHARING = 0.75;
/** Room for the arrow after an unknown outcome. */
export const SHORTEST_TAIL = 2 * GAP;

function grouped<Member>(members: readonly Member[], nameOf: (member: Member) => string): [string, Member[]][] {
  const groups = new Map<string, Member[]>();
  for (const member of members) if (!groups.get(nameOf(member))?.push(member)) groups.set(nameOf(member), [member]);
  return [...groups].sort(([a], [b]) => naturally(a, b));
}

/** Puts each span in the first row where it fits. Taken by their starts, that needs the fewest rows. */
function packed<Span>(
  spans: readonly Span[],
  startOf: (span: Span) => number,
  endOf: (span: Span) => number,
): Span[][] {
  const rows: Span[][] = [];
  const ends: number[] = [];
  for (const span of spans.toSorted((a, b) => startOf(a) - startOf(b))) {
    const start = startOf(span);
    const free = ends.findIndex((end) => end < start);
    const row = free < 0 ? rows.push([]) - 1 : free;
    rows[row].push(span);
    ends[row] = endOf(span);
  }
  return rows;
}

/** Jepsen gives a client a new process number after each crash, so hundreds may need only five lanes. */
export function needsSharedLanes(operations: readonly DrawnOperation[]): boolean {
  const lives = grouped(operations, ({ process }) => process).map(([, own]) => [
    own.reduce((first, { call }) => Math.min(first, call), Infinity),
    own.reduce((last, operation) => Math.max(last, operation.return ?? operation.call), 0),
  ]);
  if (lives.length <= MOST_OWN_LANES) return false;
  const rows = packed(
    lives,
    ([first]) => first,
    ([, last]) => last,
  );
  return rows.length <= SAVING_WORTH_SHARING * lives.length;
}

export const ownerOf = ({ item }: Bar): string => (isOperation(item) ? item.process : item.lane);

const extent = (bar: Bar): number => bar.tail ?? bar.room;

/** A lane for each owner, and more for one whose bars overlap. */
export function ownLanes(bars: readonly Bar[]): Lane[] {
  return grouped(bars, ownerOf).flatMap(([name, own]) =>
    packed(own, ({ start }) => start, extent).map((row) => ({ name, bars: row, isShared: false })),
  );
}

/** A process keeps its lane from its first operation to its last. */
export function sharedLanes(bars: readonly Bar[]): Lane[] {
  const rows = packed(
    ownLanes(bars),
    (lane) => lane.bars[0].start,
    (lane) => extent(lane.bars[lane.bars.length - 1]),
  );
  return rows.map((row) => ({ name: row[0].name, bars: row.flatMap((lane) => lane.bars), isShared: row.length > 1 }));
}
