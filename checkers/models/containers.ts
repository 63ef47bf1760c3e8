import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { NULL, type ValueId, type Values } from '../history/values.js';
import { InputError } from '../input-error.js';
import { ContainerMonitor } from '../monitors/container-monitor.js';
import type { Discipline } from '../monitors/discipline.js';
import { LEAST_FIRST } from '../monitors/priority-queue.js';
import { FIRST_IN_FIRST_OUT } from '../monitors/queue.js';
import { LAST_IN_FIRST_OUT } from '../monitors/stack.js';
import {
  containerReference,
  type PlainContainer,
  plainPriorityQueue,
  plainQueue,
  plainStack,
} from '../reference-models/containers.js';
import type { Machine } from '../search/machine.js';
import { ContainerMachine } from './container-machine.js';
import { type Contents, priorityQueueContents, queueContents, stackContents } from './contents.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { badInit, initList, quote, requireNumberArgument, requireOptions, withPlainInit } from './validate.js';

interface ContainerType {
  name: string;
  put: string;
  take: string;
  discipline: Discipline;
  holdsOnlyNumbers?: boolean;
  plain(values: Values): PlainContainer;
  contents(history: History, init: ValueId[], capacity: number, budget: Budget): Contents;
}

function planContainer(type: ContainerType, history: History, init: ValueId[], capacity: number, budget: Budget): Plan {
  if (type.holdsOnlyNumbers) {
    for (let op = 0; op < history.length; op++) if (history.argCount(op) > 0) requireNumberArgument(history, op);
  }
  const mayHoldNull = init.includes(NULL) || history.columns.args.includes(NULL);
  const source = { history, budget, init, capacity, entryOfOp: budget.ints(history.length) };
  const plain = (): PlainContainer => type.plain(history.values);
  let machine: Machine | undefined;
  return {
    monitor: mayHoldNull ? undefined : new ContainerMonitor(source, type.discipline, plain),
    machineFor() {
      machine ??= new ContainerMachine(history, type.contents(history, init, capacity, budget), plain, init, capacity);
      return machine;
    },
  };
}

function container(type: ContainerType, options: ModelOptions): Model {
  const { name } = type;
  requireOptions(name, options);
  const init = initList(name, options);
  const capacity = options.capacity ?? Infinity;
  if (capacity !== Infinity && !(Number.isInteger(capacity) && capacity >= 0)) {
    throw new InputError(`"capacity" must be a whole number, not ${quote(capacity)}`);
  }
  if (init.length > capacity) throw new InputError(`"init" has ${init.length} items, but "capacity" is ${capacity}`);
  if (type.holdsOnlyNumbers && init.some((item) => typeof item !== 'number' && typeof item !== 'bigint')) {
    throw badInit(name, 'a list of numbers', init);
  }
  return {
    name,
    arities: { [type.put]: 1, [type.take]: 0 },
    options: withPlainInit(options, init),
    plan(history, budget) {
      const items = init.map((item) => history.values.intern(item));
      return planContainer(type, history, items, capacity, budget);
    },
    reference: (history) => containerReference(history, type.plain(history.values), init, capacity),
  };
}

const QUEUE: ContainerType = {
  name: 'queue',
  put: 'enqueue',
  take: 'dequeue',
  discipline: FIRST_IN_FIRST_OUT,
  plain: plainQueue,
  contents: (history, init, capacity, budget) =>
    queueContents(Math.min(capacity, init.length + history.columns.args.length), budget),
};

const STACK: ContainerType = {
  name: 'stack',
  put: 'push',
  take: 'pop',
  discipline: LAST_IN_FIRST_OUT,
  plain: plainStack,
  contents: (_history, _init, _capacity, budget) => stackContents(budget),
};

const PRIORITY_QUEUE: ContainerType = {
  name: 'priority-queue',
  put: 'add',
  take: 'poll',
  discipline: LEAST_FIRST,
  holdsOnlyNumbers: true,
  plain: plainPriorityQueue,
  contents: (history, init, _capacity, budget) =>
    priorityQueueContents([...init, ...history.columns.args], history.values, budget),
};

/** `enqueue(v)`, `dequeue() → v`, or `null` when empty. With a `capacity`, `enqueue` gives `false` when full. */
export function queue(options: ModelOptions = {}): Model {
  return container(QUEUE, options);
}

/** `push(v)`, `pop() → v` or `null`. `init` lists the items from the bottom up. A `capacity` is as for `queue`. */
export function stack(options: ModelOptions = {}): Model {
  return container(STACK, options);
}

/** `add(n)`, `poll() →` the least, or `null`. A `capacity` is as for `queue`. */
export function priorityQueue(options: ModelOptions = {}): Model {
  return container(PRIORITY_QUEUE, options);
}
