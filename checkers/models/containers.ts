import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import type { ValueId, Values } from '../history/values.js';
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
import { ContainerOperations, POLL } from './container-operations.js';
import { type Contents, priorityQueueContents, queueContents, stackContents } from './contents.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { badInit, initList, quote, requireNumberArgument, requireOptions, withPlainInit } from './validate.js';

interface ContainerType {
  name: string;
  /** In the order of the codes of `ContainerOperations`. */
  arities: Record<string, number>;
  discipline: Discipline;
  holdsOnlyNumbers?: boolean;
  plain(values: Values): PlainContainer;
  contents(history: History, init: readonly ValueId[], capacity: number, budget: Budget): Contents;
}

function planContainer(type: ContainerType, operations: ContainerOperations, budget: Budget): Plan {
  const { history, init, capacity, mayHoldNull } = operations;
  if (type.holdsOnlyNumbers) {
    for (let op = 0; op < history.length; op++) if (operations.isPut(op)) requireNumberArgument(history, op);
  }
  const source = { history, operations, budget, init, capacity, entryOfOp: budget.ints(history.length) };
  const plain = (): PlainContainer => type.plain(history.values);
  let machine: Machine | undefined;
  return {
    monitor: mayHoldNull ? undefined : new ContainerMonitor(source, type.discipline, plain),
    waitsByOrder: mayHoldNull && operations.codes.includes(POLL),
    machineFor() {
      machine ??= new ContainerMachine(operations, type.contents(history, init, capacity, budget), plain);
      return machine;
    },
  };
}

function container(type: ContainerType, options: ModelOptions): Model {
  const { name, arities } = type;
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
    arities,
    options: withPlainInit(options, init),
    plan(history, budget) {
      const items = init.map((item) => history.values.intern(item));
      return planContainer(
        type,
        new ContainerOperations(history, Object.keys(arities), items, capacity, budget),
        budget,
      );
    },
    reference: (history) => containerReference(history, type.plain(history.values), init, capacity),
  };
}

const QUEUE: ContainerType = {
  name: 'queue',
  arities: { enqueue: 1, dequeue: 0, peek: 0 },
  discipline: FIRST_IN_FIRST_OUT,
  plain: plainQueue,
  contents: (history, init, capacity, budget) =>
    queueContents(Math.min(capacity, init.length + history.columns.args.length), budget),
};

const BLOCKING_QUEUE: ContainerType = {
  ...QUEUE,
  name: 'blocking-queue',
  arities: { ...QUEUE.arities, put: 1, take: 0 },
};

const STACK: ContainerType = {
  name: 'stack',
  arities: { push: 1, pop: 0, peek: 0 },
  discipline: LAST_IN_FIRST_OUT,
  plain: plainStack,
  contents: (_history, _init, _capacity, budget) => stackContents(budget),
};

const PRIORITY_QUEUE: ContainerType = {
  name: 'priority-queue',
  arities: { add: 1, poll: 0, peek: 0 },
  discipline: LEAST_FIRST,
  holdsOnlyNumbers: true,
  plain: plainPriorityQueue,
  contents: (history, init, _capacity, budget) =>
    priorityQueueContents([...init, ...history.columns.args], history.values, budget),
};

/**
 * `enqueue(v)`; `dequeue()` and `peek()`, each `→` the oldest item, or `null` when empty.
 * With a `capacity`, `enqueue` gives `false` when full.
 */
export function queue(options: ModelOptions = {}): Model {
  return container(QUEUE, options);
}

/** `put(v)` waits while it is full, and `take() → v` while it is empty. It also has the operations of `queue`. */
export function blockingQueue(options: ModelOptions = {}): Model {
  const model = container(BLOCKING_QUEUE, options);
  if (options.capacity !== 0) return model;
  throw new InputError(
    'a blocking-queue needs a "capacity" of 1 or more. With no buffer, a put and its take happen as one, ' +
      'and a model runs one operation at a time.',
  );
}

/** `push(v)`; `pop()` and `peek()`, each `→ v` or `null`. `init` lists the items from the bottom up. */
export function stack(options: ModelOptions = {}): Model {
  return container(STACK, options);
}

/** `add(n)`; `poll()` and `peek()`, each `→` the least, or `null`. A `capacity` is as for `queue`. */
export function priorityQueue(options: ModelOptions = {}): Model {
  return container(PRIORITY_QUEUE, options);
}
