import { type Events, isReturn, opOf } from '../history/events.js';
import { ANY, type Cell, type Machine, OVERWRITE, READ, type State, VARIOUS } from './machine.js';
import type { Search, SearchStatus } from './search.js';
import type { Workspace } from './workspace.js';

/** The events from a cut on, after the calls of the operations that are open there. */
export interface Window {
  events: Events;
  /** The rank of the first event after the cut. */
  cut: number;
}

export function windowFrom({ history, budget }: Workspace, events: Events, position: number): Window {
  const cut = history.rankOf(events[position]);
  const carried: number[] = [];
  for (let at = 0; at < position; at++) {
    if (!isReturn(events[at]) && history.return[opOf(events[at])] >= cut) carried.push(events[at]);
  }
  budget.tick(position);
  const windowEvents = budget.ints(carried.length + events.length - position);
  windowEvents.set(carried);
  windowEvents.set(events.subarray(position), carried.length);
  return { events: windowEvents, cut };
}

/** Up to this many events, it is cheap to search all of them. */
const SHORT_PAST = 1 << 14;
/** So many more events let the first guesses of a lenient machine die out. */
const RUN_UP = 256;

/**
 * The end of a long prefix, and a machine that can end it in every way that the whole can, and perhaps in others. It
 * begins before all that is open at the end, so that none of those is treated leniently.
 */
export function recentPast(
  workspace: Workspace,
  machine: Machine,
  events: Events,
): { machine: Machine; events: Events } | undefined {
  if (!machine.lenientFrom || events.length <= SHORT_PAST) return undefined;
  const { history } = workspace;
  const end = history.rankOf(events[events.length - 1]);
  const matters = (op: number): boolean => history.hasOutcome(op) || machine.roleOf(op) !== READ;
  const firstOpen = events.findIndex((event) => history.return[opOf(event)] > end && matters(opOf(event)));
  const position = (firstOpen < 0 ? events.length : firstOpen) - RUN_UP;
  if (position <= 0) return undefined;
  return { machine: machine.lenientFrom(events, position), events: windowFrom(workspace, events, position).events };
}

const FEW_UNKNOWN_UPDATES = 3;

/**
 * Searches a window as leniently as any past could allow: a cell from every state, and with every carried operation
 * optional; any other machine must be one that `lenientFrom` gave. If even that is exhausted, the history is not linearizable. Letting updates of unknown outcome be reused is
 * more lenient still, and much cheaper, so that is tried first if there are many.
 */
export function searchFromAnyState(
  workspace: Workspace,
  search: Search,
  machine: Machine,
  { events, cut }: Window,
  lastStep: number,
): SearchStatus {
  const start = cut === 0 || !machine.cell ? {} : { state: ANY, optionalBefore: cut };
  const isUnknownUpdate = (op: number): boolean => !workspace.history.hasOutcome(op) && machine.roleOf(op) !== READ;
  let unknownUpdates = 0;
  for (const event of events) if (isUnknownUpdate(opOf(event))) unknownUpdates++;
  if (unknownUpdates > FEW_UNKNOWN_UPDATES) {
    const status = search.begin(machine, events, { ...start, reuse: true }).run(lastStep);
    if (status !== 'found') return status;
  }
  return search.begin(machine, events, start).run(lastStep);
}

/**
 * Most violations are stale reads, which the overwrites alone show, beside the last operation and the updates that
 * could have served it. Without the other reads there is next to nothing to search.
 */
function withoutReads({ history, budget }: Workspace, machine: Machine, { events, cut }: Window): Window | undefined {
  const cell = machine.cell as Cell;
  const last = opOf(events[events.length - 1]);
  const isUpdate = (op: number): boolean => machine.roleOf(op) !== READ;
  const sources = new Map<State, Set<State>>();
  for (const event of events) {
    const op = opOf(event);
    if (isUpdate(op))
      sources.set(cell.leaves(op), (sources.get(cell.leaves(op)) ?? new Set<State>()).add(cell.needs(op)));
    budget.tick(4);
  }
  const needed = new Set([cell.needs(last)]);
  for (const state of needed) for (const source of sources.get(state) ?? []) needed.add(source);
  if (needed.has(VARIOUS) || sources.has(VARIOUS)) return undefined;
  const isKept = (op: number): boolean =>
    op === last ||
    (machine.roleOf(op) === OVERWRITE && history.hasOutcome(op)) ||
    (isUpdate(op) && needed.has(cell.leaves(op)));
  const kept = events.filter((event) => isKept(opOf(event)));
  return kept.length < events.length ? { events: kept, cut } : undefined;
}

const FIRST_WIDTH = 8;

/** The narrowest window at the end of the events that is found to fail whatever came before, by `lastStep`. */
export function findFailingWindow(
  workspace: Workspace,
  search: Search,
  machine: Machine,
  events: Events,
  lastStep: number,
): Window | undefined {
  for (let width = FIRST_WIDTH; workspace.steps < lastStep; width *= 2) {
    const window = width < events.length ? windowFrom(workspace, events, events.length - width) : { events, cut: 0 };
    // A window that proves hard must leave some effort for wider ones, whose start is better known.
    const share = window.cut === 0 ? lastStep : (workspace.steps + lastStep) / 2;
    const lenient = machine.lenientFrom?.(events, Math.max(0, events.length - width)) ?? machine;
    for (const attempt of [machine.cell && withoutReads(workspace, machine, window), window]) {
      if (attempt && searchFromAnyState(workspace, search, lenient, attempt, share) === 'exhausted') return attempt;
    }
    if (window.cut === 0) break;
  }
  return undefined;
}
