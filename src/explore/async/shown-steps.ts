import { ACCESSES, type AccessKind } from '../access.js';
import type { AccessEvent, Event } from '../execution.js';
import { ATTACH } from '../schedule.js';
import { attributeHandedOnWork } from './attribution.js';
import { FAULT, type LoggedAccess } from './log-format.js';

/** Of an execution that goes round and round, so many steps after the last call or return show the pattern. */
const STEPS_OF_A_STALL = 24;

const isFault = ({ result }: LoggedAccess): boolean => result === FAULT;
const isShown = ({ kind }: Event): boolean => kind !== 'branch' && kind !== 'switch';

/** Turns the accesses in a log into those of a trace. The steps of a call that nothing came between become one. */
export class ShownSteps {
  private readonly logged = new Map<Event, LoggedAccess>();
  private readonly offsets = new Map<string, number>();

  constructor(
    private readonly events: Event[],
    /** The index in its process's script of each operation, in order of call. */
    private readonly opOf: readonly number[],
  ) {}

  locationOf(event: AccessEvent): string | undefined {
    return this.logged.get(event)?.location;
  }

  add(process: number, access: LoggedAccess): void {
    const { events, offsets } = this;
    const { id, op, region, location, text, result, stack, changes } = access;
    const at = events.findLastIndex(isShown);
    const previous = this.logged.get(events[at]);
    const follows = previous?.id === id && previous.kind !== 'timer' && previous.kind !== 'lost' && !isFault(access);
    if (follows) events.splice(at, 1);
    const kind: AccessKind = follows && access.kind === 'answer' ? 'roundTrip' : access.kind;
    if (!offsets.has(location)) offsets.set(location, offsets.size);
    const overtaker = kind === 'answer' && result !== '' && !isFault(access) ? this.overtakerOf(access) : undefined;
    const event: AccessEvent = {
      kind: 'access',
      process,
      op: op ?? ATTACH,
      access: ACCESSES.indexOf(kind),
      changed: changes && (kind === 'effect' || kind === 'roundTrip'),
      region,
      offset: offsets.get(location) as number,
      size: 1,
      traced: {
        operands: overtaker ? [text, overtaker] : [text],
        result,
        stack,
        inBackground: access.inBackground && kind !== 'delay',
      },
    };
    this.logged.set(event, { ...access, kind });
    events.push(event);
  }

  finish(wasCutOff: boolean): void {
    attributeHandedOnWork(this.events, this.logged, this.opOf);
    if (!wasCutOff) return;
    const progress = this.events.findLastIndex(({ kind }) => kind === 'call' || kind === 'return');
    let left = STEPS_OF_A_STALL;
    const kept = this.events.splice(progress + 1).filter(({ kind }) => kind !== 'access' || left-- > 0);
    for (const event of kept) this.events.push(event);
  }

  /** The last call of another kind that reached the same place while this answer was on its way. */
  private overtakerOf({ id, location, name }: LoggedAccess): string | undefined {
    const effect = this.events.findLastIndex((event) => this.logged.get(event)?.id === id);
    const since = this.events.slice(effect + 1).filter((event) => event.kind === 'access' && event.changed);
    const others = since.map((event) => this.logged.get(event) as LoggedAccess);
    return others.findLast((other) => other.location === location && other.name !== name)?.text;
  }
}
