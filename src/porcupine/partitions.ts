import { InputError } from '../../checkers/input-error.js';
import { callUser } from '../../checkers/user-models/rules.js';
import { CallEvent, type Event, type Model, type Operation, ReturnEvent } from './types.js';

function requireList<Item>(history: readonly Item[], what: string): Item[] {
  if (!Array.isArray(history)) throw new InputError(`a history must be a list of ${what}s`);
  const stranger = history.findIndex((item) => typeof item !== 'object' || item === null);
  if (stranger >= 0) throw new InputError(`${what} ${stranger} is not an object`);
  return [...history];
}

function split<Item>(history: Item[], name: string, partition: ((history: Item[]) => Item[][]) | undefined): Item[][] {
  if (!partition) return [history];
  const parts = callUser(`"${name}"`, () => partition(history));
  if (Array.isArray(parts) && parts.every(Array.isArray)) return parts;
  throw new InputError(`the model's "${name}" must return a list of lists`);
}

const isTime = (time: unknown): boolean =>
  typeof time === 'bigint' || (typeof time === 'number' && !Number.isNaN(time));

function requireOperation(operation: Operation, index: number): void {
  const fault = (what: string): InputError => new InputError(`operation ${index}: ${what}`);
  for (const field of ['Input', 'Output', 'Call', 'Return']) {
    if (field in operation) throw fault(`fields are in camel case here, so "${field}" is "${field.toLowerCase()}"`);
  }
  if ('kind' in operation && !('call' in operation)) throw fault('this is an event: use checkEvents');
  for (const field of ['call', 'return'] as const) {
    if (!isTime(operation[field]))
      throw fault(`"${field}" must be a number or a bigint, not ${String(operation[field])}`);
  }
  if (operation.return < operation.call)
    throw fault(`"return" (${operation.return}) is before "call" (${operation.call})`);
}

export function partitionsOfOperations(model: Model, history: readonly Operation[]): Operation[][] {
  const operations = requireList(history, 'operation');
  operations.forEach(requireOperation);
  return split(operations, 'partition', model.partition?.bind(model));
}

/** An event's time is its index in `events`. */
function paired(events: Event[], where: string): Map<Event['id'], Operation> {
  const operations = new Map<Event['id'], Operation>();
  for (const [time, { kind, id, value, clientId, metadata }] of events.entries()) {
    const fault = (what: string): InputError => new InputError(`event ${time}${where}: ${what}`);
    const operation = operations.get(id);
    if (kind !== CallEvent && kind !== ReturnEvent) throw fault('"kind" must be CallEvent or ReturnEvent');
    if (id === undefined || id === null) throw fault('"id" is missing');
    if (kind === CallEvent) {
      if (operation) throw fault(`a second call has the id ${id}`);
      operations.set(id, { clientId, input: value, call: time, output: undefined, return: Infinity, metadata });
    } else {
      if (!operation) throw fault(`the return with the id ${id} has no call before it`);
      if (operation.return !== Infinity) throw fault(`a second return has the id ${id}`);
      Object.assign(operation, { output: value, return: time, metadata: metadata ?? operation.metadata });
    }
  }
  for (const [id, { call, return: end }] of operations) {
    if (end !== Infinity) continue;
    const advice =
      'If its outcome is unknown, put a return at the end, with an output that the model takes as unknown.';
    throw new InputError(`event ${call}${where}: the call with the id ${id} has no return. ${advice}`);
  }
  return operations;
}

export function partitionsOfEvents(model: Model, history: readonly Event[]): Operation[][] {
  const events = requireList(history, 'event');
  const timeOf = new Map(model.partitionEvent && events.map((event, time) => [event, time]));
  const parts = split(events, 'partitionEvent', model.partitionEvent?.bind(model));
  return parts.map((part, index) => {
    const operations = [...paired(part, model.partitionEvent ? ` of partition ${index}` : '').values()];
    // Where a part is a plain selection, its events keep their places in the whole, so that the parts line up.
    const times = part.map((event) => timeOf.get(event) ?? Number.NaN);
    if (!times.every((time, at) => time > (times[at - 1] ?? -1))) return operations;
    return operations.map((op) => ({ ...op, call: times[Number(op.call)], return: times[Number(op.return)] }));
  });
}
