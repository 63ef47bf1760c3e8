// A second engine, with no workers and no shared memory. Its operations are generators, which yield before each
// access to one plain cell: `yield []` reads it, and `yield [value]` writes it.
import { READ, WRITE } from '../../src/explore/access.js';
import { Execution } from '../../src/explore/execution.js';
import { bit, NOBODY } from '../../src/explore/process-set.js';
import { POLICY_WORDS } from '../../src/explore/strategies/policy.js';
import { policyFor } from '../../src/explore/strategies/policy-for.js';

class GeneratorExecution extends Execution {
  private cell = 0;

  locationOf() {
    return 'cell';
  }

  /** Yields at each scheduling point: the access that is to come, or nothing before a call. */
  *script(process, methods, at) {
    for (const [op, { f, args }] of this.schedule.scenario[process].entries()) {
      Object.assign(at, { op, step: 0 });
      if (op > 0) yield undefined;
      this.addCall(process, op);
      const body = methods[f](...args);
      let next = body.next();
      for (let isFirst = true; !next.done; isFirst = false) {
        const access = next.value.length === 0 ? READ : WRITE;
        if (!isFirst) {
          at.step++;
          yield access;
        }
        if (access === WRITE) [this.cell] = next.value;
        const place = { region: 0, offset: 0, size: 1 };
        const traced = { operands: [], result: String(this.cell), stack: [] };
        this.events.push({ kind: 'access', process, op, access, changed: access === WRITE, ...place, traced });
        this.accesses++;
        next = body.next(this.cell);
      }
      this.addReturn(process, next.value);
    }
    Object.assign(at, { op: at.op + 1, step: 0 });
  }

  run(methods) {
    const { scenario, plan, branching } = this.schedule;
    const at = scenario.map(() => ({ op: 0, step: 0, lastMoved: 0 }));
    const scripts = scenario.map((_, process) => this.script(process, methods, at[process]));
    const policy = policyFor(plan, new Int32Array(POLICY_WORDS), {
      points: () => this.points,
      returns: () => this.operations.filter((operation) => operation.return).length,
      op: (process) => at[process].op,
      step: (process) => at[process].step,
      lastMoved: (process) => at[process].lastMoved,
    });
    policy.begin?.();
    let enabled = scenario.reduce((set, script, process) => (script.length > 0 ? set | bit(process) : set), 0);
    for (let current = NOBODY, access = undefined; enabled !== 0; ) {
      const chosen = policy.choose({ current, enabled, atomic: true, access, yields: false });
      const { op = 0, step = 0 } = at[current] ?? {};
      const preempts = (enabled & bit(current)) !== 0;
      if (branching && enabled !== bit(chosen)) {
        this.events.push({ kind: 'branch', process: current, preempts, enabled, chosen, op, step });
      }
      if (chosen !== current) {
        const reason = preempts ? 'preempted' : 'finished';
        this.events.push({ kind: 'switch', process: current, reason, to: chosen, op, step });
      }
      current = chosen;
      at[current].lastMoved = this.atomicPoints = ++this.points;
      const next = scripts[current].next();
      access = next.value;
      if (next.done) enabled &= ~bit(current);
    }
    return this;
  }
}

export function generatorEngine(methods, processes) {
  const run = async (schedule) => new GeneratorExecution(schedule).run(methods);
  return {
    stallLimit: Infinity,
    noAccessMessage: 'no operation yielded',
    open: async () => ({
      methods: Array(processes).fill({ known: Object.keys(methods), nullary: [], others: [], offered: [] }),
      hints: [],
    }),
    run,
    async runAll(source, visit) {
      for (let schedule = source(); schedule && !visit(await run(schedule)); schedule = source());
      return [];
    },
    close: async () => {},
  };
}
