import type { Event } from '../execution.js';
import type { LoggedAccess } from './log-format.js';

/** An operation, by its place in the order of calls. */
interface Owner {
  process: number;
  index: number;
}

/**
 * A queue of callbacks starts the next job from where the last one ended, so Node takes every job for the doing of the
 * first caller. Here background work goes to the operation that ends when it does, if that was waiting all along.
 */
export function attributeHandedOnWork(
  events: readonly Event[],
  logged: ReadonlyMap<Event, LoggedAccess>,
  opOf: readonly number[],
): void {
  const open: Owner[] = [];
  const owners = new Map<number, Owner>();
  const lastSeen = new Map<number, LoggedAccess & { process: number }>();
  let handling: number | undefined;
  let calls = 0;
  for (const event of events) {
    const access = logged.get(event);
    if (access) lastSeen.set(access.id, { ...access, process: event.process });
    if (access?.isHandled) handling = access.id;
    if (event.kind === 'call')
      [open[event.process], handling] = [{ process: event.process, index: calls++ }, undefined];
    if ((event.kind !== 'return' && event.kind !== 'throw') || !open[event.process]) continue;
    const owner = open[event.process];
    delete open[event.process];
    const last = lastSeen.get(handling ?? 0);
    const isHandedOn = (link: typeof last): boolean =>
      !!link?.inBackground && link.process === last?.process && link.op === last.op && link.calls > owner.index;
    for (let link = last; link && isHandedOn(link) && !owners.has(link.id); link = lastSeen.get(link.parent ?? 0)) {
      owners.set(link.id, owner);
    }
  }
  for (const event of events) {
    const owner = owners.get(logged.get(event)?.id ?? 0);
    if (!owner || event.kind !== 'access' || !event.traced) continue;
    Object.assign(event, { process: owner.process, op: opOf[owner.index] });
    event.traced.inBackground = false;
  }
}
