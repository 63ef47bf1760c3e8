import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { isSmall, smallValue } from '../history/values.js';
import { counterReference } from '../reference-models/counter.js';
import { ILLEGAL, type Machine, READ, type State, UPDATE } from '../search/machine.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { type Amount, sum } from './sum.js';
import { badInit, requireInitOnly, requireNumberArgument } from './validate.js';

/** The state is the id of the total. */
function planCounter(history: History, budget: Budget, init: Amount): Plan {
  const { values, columns } = history;
  const [read, add] = [values.string('read'), values.string('add')];
  for (let op = 0; op < history.length; op++) if (columns.f[op] !== read) requireNumberArgument(history, op);
  budget.tick(history.length);

  const after = (total: State, op: number): State =>
    columns.f[op] === read
      ? total
      : values.number(sum(values.get(total) as Amount, values.get(history.arg(op, 0)) as Amount));
  const showsTotal = (op: number): boolean => columns.f[op] !== add && history.hasOutcome(op);
  const onlyGrows = columns.args.every((amount) => isSmall(amount) && smallValue(amount) >= 0);
  const machine: Machine = {
    initial: values.number(init),
    roleOf: (op) => (columns.f[op] === read ? READ : UPDATE),
    step: (total, op) => (showsTotal(op) && columns.result[op] !== total ? ILLEGAL : after(total, op)),
    outcomes: (total, op) => [
      { result: columns.f[op] === add ? undefined : values.get(total), next: after(total, op) },
    ],
    describe: (total) => values.get(total),
    affects: (_, op) => showsTotal(op),
    isBeyondHelp: (total, op) =>
      onlyGrows &&
      showsTotal(op) &&
      (!values.isNumber(columns.result[op]) || values.compare(total, columns.result[op]) > 0),
  };
  return { machineFor: () => machine };
}

/** `add(n)`, `fetchAdd(n) →` the total before, `read() →` the total. `init` is the first total, by default 0. */
export function counter(options: ModelOptions = {}): Model {
  requireInitOnly('counter', options);
  const init = (options.init ?? 0) as Amount;
  if (typeof init !== 'bigint' && !Number.isFinite(init)) throw badInit('counter', 'a number', init);
  return {
    name: 'counter',
    arities: { add: 1, fetchAdd: 1, read: 0 },
    options,
    plan: (history, budget) => planCounter(history, budget, init),
    reference: (history) => counterReference(history, init),
  };
}
