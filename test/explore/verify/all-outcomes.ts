// The reference: every interleaving of a program, access by access, with nothing left out but states seen before.
import { after, BYTES, begin, nextAccess, perform, viewsOf } from './programs.js';

/** `operations` has `id`, `result` once it has returned, and `follows`: the ids of those that returned before its call. */
export const outcomeText = (operations) =>
  JSON.stringify(
    operations.map(({ id, result = 'open', follows }) => [id, result, follows.toSorted()]).sort((a, b) => a[0] - b[0]),
  );

/** The same, of an engine's operations, whose first argument is their id. */
export const outcomeOf = ({ operations }) =>
  outcomeText(
    operations.map(({ args: [id], result, call }) => ({
      id,
      result,
      follows: operations.filter((other) => other.return < call).map((other) => other.args[0]),
    })),
  );

export const scenarioOf = (program) =>
  program.map((script, process) =>
    script.map((instructions, op) => ({ f: 'run', args: [10 * process + op, instructions] })),
  );

const views = viewsOf(new ArrayBuffer(BYTES));

/** The state after `process` has moved, or nothing if it cannot. */
function moved(program, before, process) {
  const { op, sleep } = before.processes[process];
  const instructions = program[process][op];
  if (!instructions || before.threw || sleep === 'untimed') return undefined;
  const state = {
    bytes: before.bytes,
    processes: before.processes.map((each) => ({ ...each })),
    queue: before.queue,
    operations: before.operations,
  };
  const me = state.processes[process];
  const id = 10 * process + op;
  if (!me.at) {
    const follows = state.operations.filter(({ result }) => result).map((operation) => operation.id);
    state.operations = [...state.operations, { id, follows }].sort((a, b) => a.id - b.id);
    me.at = begin();
  }
  const access = nextAccess(instructions, me.at);
  if (access) {
    views[1].set(state.bytes);
    let result: unknown;
    if (sleep) {
      result = sleep === 'woken' ? 'ok' : 'timed-out';
      me.sleep = undefined;
      state.queue = state.queue.filter(([waiter]) => waiter !== process);
    } else if (access.kind === 'wait' && views[4][access.index] === access.expected) {
      me.sleep = access.timeout ? 'timed' : 'untimed';
      state.queue = [...state.queue, [process, access.index]];
      return state;
    } else if (access.kind === 'wait') result = 'not-equal';
    else if (access.kind === 'notify') {
      const woken = state.queue.filter(([, index]) => index === access.index).slice(0, access.value);
      for (const [waiter] of woken) state.processes[waiter].sleep = 'woken';
      state.queue = state.queue.filter((entry) => !woken.includes(entry));
      result = woken.length;
    } else result = perform(views, access);
    state.bytes = [...views[1]];
    if (result !== undefined && result === instructions[me.at.pc].throwsIf) return { ...state, threw: true };
    me.at = after(instructions, me.at, result);
  }
  if (nextAccess(instructions, me.at)) return state;
  state.operations = state.operations.map((each) => (each.id === id ? { ...each, result: me.at.read } : each));
  state.processes[process] = { op: op + 1 };
  return state;
}

/** The outcomes of all executions that go on for as long as anything can change. `runUp` is as in the product. */
export function allOutcomes(program, runUp = []) {
  const states = new Map();
  const visit = (state) => {
    const key = JSON.stringify(state);
    if (states.has(key)) return states.get(key);
    const node = { outcome: outcomeText(state.operations), next: [] };
    states.set(key, node);
    const alone = runUp[state.operations.filter(({ result }) => result).length];
    for (const process of alone === undefined ? program.keys() : [alone]) {
      const next = moved(program, state, process);
      if (next) node.next.push(visit(next));
    }
    return node;
  };
  visit({ bytes: Array(BYTES).fill(0), processes: program.map(() => ({ op: 0 })), queue: [], operations: [] });
  // An execution is over once no way on leads to another outcome.
  const goesOn = new Set();
  for (let size = -1; size < goesOn.size; ) {
    size = goesOn.size;
    for (const node of [...states.values()].reverse()) {
      if (node.next.some((next) => next.outcome !== node.outcome || goesOn.has(next))) goesOn.add(node);
    }
  }
  return new Set([...states.values()].filter((node) => !goesOn.has(node)).map(({ outcome }) => outcome));
}
