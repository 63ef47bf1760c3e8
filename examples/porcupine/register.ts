import { CallEvent, checkEvents, type Event, type Model, ReturnEvent } from 'linpoint/porcupine';

type Input = { op: 'put'; value: number } | { op: 'get' };

const register: Model<number, Input, number> = {
  init: () => 0,
  step: (state, input, output) => (input.op === 'put' ? [true, input.value] : [output === state, state]),
};

const events: Event<Input, number>[] = [
  { kind: CallEvent, value: { op: 'put', value: 7 }, id: 0, clientId: 0 },
  { kind: CallEvent, value: { op: 'get' }, id: 1, clientId: 1 },
  { kind: ReturnEvent, value: 7, id: 1, clientId: 1 },
  { kind: CallEvent, value: { op: 'get' }, id: 2, clientId: 1 },
  { kind: ReturnEvent, value: 0, id: 2, clientId: 1 },
  { kind: ReturnEvent, id: 0, clientId: 0 },
];

console.log(checkEvents(register, events)); // false: the second get misses a put that the first had seen
